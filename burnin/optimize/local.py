"""Local descent in several continuous decisions at once."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from burnin.numerics.arrays import Array, floats
from burnin.numerics.line_search import best_index
from burnin.optimize.landscape import Candidate, Landscape

_STEP = 1e-5
_CLOUD = 48


class Patch:
    """The axes numbered `free`, seen from `start`, as u = log(distance from the lower end + a small offset).

    A step in u is then a relative change, whatever the decision's unit.
    """

    def __init__(self, landscape: Landscape, start: Candidate, free: list[int]) -> None:
        self.landscape, self.start, self.free = landscape, start, free
        axes = [landscape.axes[number] for number in free]
        self.low, self.high = floats([axis.low for axis in axes]), floats([axis.high for axis in axes])
        distance = floats(start.x)[free] - self.low
        self.offset = np.where(distance > 0, distance / 4, [1e-3 * axis.reach for axis in axes])
        self.origin = np.log1p(distance / self.offset)
        self.top = np.log1p((self.high - self.low) / self.offset)

    def points(self, u: Array) -> Array:
        points = np.tile(self.start.x, (len(u), 1))
        inside = np.where(u < 1e-10, self.low, self.low + self.offset * np.expm1(u))
        points[:, self.free] = np.where(u > self.top - 1e-10, self.high, inside)
        return points

    def by_gradients(self) -> Candidate:
        """Sequential quadratic programming: fast and exact where everything is smooth."""
        from scipy.optimize import minimize  # slow to import, and one decision does not need it

        @lru_cache(maxsize=4)
        def model(at: tuple[float, ...]) -> tuple[Array, Array]:
            u, steps = np.clip(at, 0.0, self.top), _STEP * np.eye(len(at))
            up, down = np.minimum(u + steps, self.top), np.maximum(u - steps, 0.0)
            terms = self.landscape.terms(self.points(np.vstack([u, up, down])))
            slopes = (terms[:, 1 : len(u) + 1] - terms[:, len(u) + 1 :]) / np.diag(up - down)
            worst = np.where(np.arange(len(terms)) == 0, 1e100, -1e100)
            centre = np.where(np.isnan(terms[:, 0]), worst, np.clip(terms[:, 0], -1e100, 1e100))
            return centre, np.where(np.isfinite(slopes), slopes, 0.0)

        first, slopes = model(tuple(self.origin))
        size = np.maximum(np.linalg.norm(slopes, axis=1), 1e-6 * np.abs(first) + 1e-300)
        constraints = {
            "type": "ineq",
            "fun": lambda u: model(tuple(u))[0][1:] / size[1:] - 1e-10,
            "jac": lambda u: model(tuple(u))[1][1:] / size[1:, None],
        }
        result = minimize(
            lambda u: (model(tuple(u))[0][0] - first[0]) / size[0],
            self.origin,
            jac=lambda u: model(tuple(u))[1][0] / size[0],
            method="SLSQP",
            bounds=[(0.0, top) for top in self.top],
            constraints=[constraints] if len(first) > 1 else [],
            options={"ftol": 1e-12, "maxiter": 60},
        )
        return self.landscape.candidate(self.points(np.nan_to_num(result.x)[None])[0])

    def by_sampling(self) -> Candidate:
        """An evolution strategy, which follows ridges and jumps. It gives up at once on a smooth optimum."""
        rng, dimensions = np.random.default_rng(0), len(self.free)
        radii = np.repeat([1e-2, 1e-4], _CLOUD)[:, None]
        best = self._best_of(self.origin + radii * rng.standard_normal((2 * _CLOUD, dimensions)))[0]
        if not best.beats(self.start, by=1e-10) and self._smooth():
            return self.start
        mean, spread = self.origin, 0.01 * np.eye(dimensions)
        for _ in range(100 * dimensions):
            cloud = np.clip(rng.multivariate_normal(mean, spread, _CLOUD, check_valid="ignore"), 0.0, self.top)
            leader, order = self._best_of(cloud)
            best = leader if leader.beats(best, by=0.0) else best
            steps = cloud[order[: _CLOUD // 4]] - mean
            move = steps.mean(axis=0)
            mean, spread = (mean + move, 0.5 * spread + 0.5 * steps.T @ steps / len(steps) + np.outer(move, move))
            if np.trace(spread) < 1e-16:
                break
        return best if best.beats(self.start, by=1e-10) else self.start

    def _smooth(self) -> bool:
        """A step a tenth as long bends a smooth function a hundredth as much, and a kinked one a tenth."""
        inside = np.eye(len(self.free))[(self.origin > 1e-2) & (self.origin < self.top - 1e-2)]
        steps = np.concatenate([length * inside for length in (1e-2, -1e-2, 1e-3, -1e-3)])
        terms = self.landscape.terms(self.points(np.vstack([self.origin, self.origin + steps])))
        changes = (terms[:, 1:] - terms[:, :1]).reshape(len(terms), 2, 2, len(inside))
        wide, narrow = np.abs(changes.sum(axis=2)).transpose(1, 0, 2)
        noise = 1e-11 * np.append(abs(terms[0, 0]), 1 + np.abs(terms[1:, 0]))
        return bool(np.all(narrow <= 0.03 * wide + noise[:, None]))

    def _best_of(self, u: Array) -> tuple[Candidate, NDArray[np.intp]]:
        points = self.points(u)
        values, violations = self.landscape.score(points)
        i = best_index(values, violations, 0.0)
        leader = Candidate(tuple(map(float, points[i])), float(values[i]), float(violations[i]))
        return leader, np.lexsort((values, violations))
