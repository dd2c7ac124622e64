"""Where functions of a positive variable reach a level."""

import numpy as np

from burnin.numerics.arrays import HUGE, Array, Function, Values, floats, quietly

_REACH = float(np.log(HUGE))


def first_reaching(function: Function, target: Values, guess: Values = 1.0, tolerance: float = 1e-14) -> Array:
    """The least x > 0 with `function(x) >= target`: 0 if that always holds, infinity if it never does.

    The function must be non-negative and must not fall. The search runs on log-log axes, where
    cumulative quantities are nearly straight, and `tolerance` is relative.
    """

    def excess(v: Array) -> Array:
        gap = np.log(function(np.exp(v)) / target)
        return np.where(np.isnan(gap), np.inf, gap)

    with quietly():
        a, fa, b, fb = _bracket(excess, np.clip(np.log(floats(guess)), -_REACH, _REACH))
        never, always = (fa < 0) & (fb < 0), (fa >= 0) & (fb >= 0)
        root = np.exp(_narrow(excess, a, fa, np.where(never | always, a, b), fb, tolerance))
    return np.where(np.isnan(target), np.nan, np.where(always, 0.0, np.where(never, np.inf, root)))


def _bracket(excess: Function, start: Array) -> tuple[Array, Array, Array, Array]:
    """Stride away from `start`, ever faster, until the sign changes or floating point ends."""
    fa = excess(start)
    a = np.broadcast_to(start, fa.shape)
    b, fb, stride = a, fa, 1.0
    direction = np.where(fa < 0, 1.0, -1.0)
    while (searching := ((fa < 0) == (fb < 0)) & (a * direction < _REACH)).any():
        b, fb = np.where(searching, a, b), np.where(searching, fa, fb)
        a = np.where(searching, np.clip(a + direction * stride, -_REACH, _REACH), a)
        fa, stride = np.where(searching, excess(a), fa), stride * 3
    return a, fa, b, fb


def _narrow(excess: Function, a: Array, fa: Array, b: Array, fb: Array, tolerance: float) -> Array:
    """Chandrupatla's method: inverse quadratic steps where they are safe, halving elsewhere."""
    share: Values = 0.5
    for _ in range(120):
        least = (tolerance + 4e-16 * np.abs(a)) / np.abs(b - a) / 2
        if not (unsettled := least < 0.5).any():
            break
        v = np.where(unsettled, a + np.clip(share, least, 1 - least) * (b - a), a)
        fv = np.where(unsettled, excess(v), fa)
        same = (fv < 0) == (fa < 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        b, fb = np.where(same, b, a), np.where(same, fb, fa)
        a, fa = v, fv
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5)
    return np.where(fa >= 0, a, b)


def stretches(function: Function, grid: Array) -> list[tuple[float, float]]:
    """Where `function` is above 0, from its signs on a sorted grid. The grid's ends stand for 0 and infinity."""
    above = np.broadcast_to(function(grid) > 0, grid.shape)
    cells = np.flatnonzero(above[1:] != above[:-1])
    low, high, columns = grid[cells], grid[cells + 1], np.arange(len(cells))
    for _ in range(8 if len(cells) else 0):
        x = np.linspace(low, high, 17)
        changed = (function(x.ravel()).reshape(x.shape) > 0) != above[cells]
        changed[0], changed[-1] = False, True
        first = np.argmax(changed, axis=0)
        low, high = x[first - 1, columns], x[first, columns]
    ends = [0.0] * int(above[0]) + ((low + high) / 2).tolist() + [np.inf] * int(above[-1])
    return list(zip(ends[::2], ends[1::2], strict=True))
