"""Climbing a likelihood from many starts at once, and judging what was found."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burnin.fitting.likelihood import Likelihood
from burnin.fitting.models import ENERGY, FARTHEST, LOCATION, STEEPNESS, VARIANCE, Model
from burnin.numerics.arrays import TINY, Array

#: A life must hold this many failures, over this many distinct times, to be more than a spike.
FEWEST_FAILURES = 3
#: A curvature below this, a standard error of 100 in a logarithm, is a level ridge.
_FLAT = 1e-4
#: A climb that takes a free coordinate past its limit is running away.
_LIMITS = np.array([1e5, 13.0, np.inf, 100.0, np.inf])


class Chart:
    """Coordinates around each of some points in which the likelihood is nearly quadratic, on a scale of 1.

    With few failures, the scale lies far beyond the data and swings with the shape along a bent ridge. So a step
    moves w itself, at a pivot among the failures, and a change of shape or energy turns the life about that pivot.
    """

    def __init__(self, likelihood: Likelihood, thetas: Array) -> None:
        rows, self._free = likelihood.guide.sample.failures, likelihood.model.free
        self._thetas, self._turns = thetas[:, None], self._free[:, LOCATION]
        latest, self._centre, self._span = rows.y.max(), 0.0, 1.0
        if likelihood.model.arrhenius:
            latest = (rows.y - thetas[:, :1, ENERGY] * rows.x).max(axis=1)[:, None, None]
            self._centre = float(np.average(rows.x, weights=rows.count))
            self._span = max(float(np.ptp(rows.x)), 1.0)
        self._pivot = np.minimum(self._thetas[..., LOCATION], latest)

    def moved(self, steps: Array) -> Array:
        """The `theta` after each step. The axes are (point, step, ...)."""
        moves = np.zeros((*steps.shape[:2], *self._free.shape))
        moves[:, :, self._free] = steps
        moves[..., ENERGY] /= self._span
        moved = self._thetas + moves
        arm = (self._thetas[..., LOCATION] - self._pivot) * np.exp(-moves[..., STEEPNESS])
        arm += moves[..., LOCATION] * np.exp(-moved[..., STEEPNESS]) - moves[..., :1, ENERGY] * self._centre
        moved[..., LOCATION] = np.where(self._turns, self._pivot + arm, moved[..., LOCATION])
        return moved

    def survey(self, likelihood: Likelihood, steps: Array) -> tuple[Array, Array]:
        """The log-likelihood after each step, the same steps for every point, and its slopes in the chart."""
        moved = self.moved(np.broadcast_to(steps, (len(self._thetas), *steps.shape)))
        values, gradients = likelihood(moved.reshape(-1, *self._free.shape))
        slopes = gradients.reshape(moved.shape)
        pull, warming = slopes[..., LOCATION].copy(), (moved - self._thetas)[..., :1, ENERGY]
        slopes[..., STEEPNESS] -= pull * (moved[..., LOCATION] + warming * self._centre - self._pivot)
        slopes[..., 0, ENERGY] = (slopes[..., 0, ENERGY] - self._centre * pull.sum(axis=-1)) / self._span
        slopes[..., LOCATION] *= np.exp(-moved[..., STEEPNESS])
        return values.reshape(moved.shape[:2]), slopes[:, :, self._free]


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a climb ended, with the `slope` that was left there."""

    likelihood: Likelihood
    theta: Array
    log_likelihood: float
    slope: Array

    @property
    def model(self) -> Model:
        return self.likelihood.model

    @property
    def parameters(self) -> dict[str, float]:
        return self.model.values(self.theta)

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.likelihood, self.theta[None])

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        """The principal curvatures in the chart, least first, and their axes as columns."""
        steps = 1e-5 * np.eye(len(self.slope))
        ahead, behind = np.split(self.chart.survey(self.likelihood.guide, np.vstack([steps, -steps]))[1][0], 2)
        return np.linalg.eigh(np.nan_to_num((behind - ahead) + (behind - ahead).T) / 4e-5)

    @cached_property
    def spread(self) -> Array:
        """A square root of the covariance in the chart: a column for each principal axis."""
        bends, axes = self.curvature
        return np.asarray(axes / np.sqrt(np.maximum(bends, _FLAT)))

    @cached_property
    def errors(self) -> dict[str, float]:
        """The standard error of each estimated parameter's coordinate."""
        nearby = self.model.normalised(self.chart.moved(1e-6 * np.eye(len(self.slope))[None])[0])
        slopes = (nearby - self.model.normalised(self.theta)) / 1e-6
        sizes = np.sqrt((np.einsum("ikc,ij->jkc", slopes, self.spread) ** 2).sum(axis=0))
        return {name: float(sizes[each.row, each.column]) for name, each in self.model.estimated.items()}

    @property
    def in_range(self) -> bool:
        lives = self.theta[self.model.lives]
        inside = abs(lives[:, LOCATION]) <= FARTHEST, abs(lives[:, STEEPNESS]) < _LIMITS[STEEPNESS]
        return bool(np.isfinite(self.log_likelihood) and np.all(inside) and lives[0, VARIANCE] < 20)

    @cached_property
    def converged(self) -> bool:
        """Whether this is a strict maximum: no ridge, and no slope that leads on for ever."""
        return bool((self.curvature[0] > _FLAT).all() and ((self.slope @ self.spread) ** 2).sum() < 1e-5)

    @cached_property
    def held(self) -> Array:
        """For each life that can fail, its expected number of the failures in each row of the guide."""
        return self.likelihood.guide.failures_held(self.theta)[self.model.lives]

    @property
    def spiky(self) -> bool:
        """Whether a life has collapsed onto a few times, where a mixture's likelihood has no bound."""
        if len(self.model.lives) == 1:
            return False
        sample, held = self.likelihood.guide.sample, self.held[self.model.free[self.model.lives, STEEPNESS]]
        # Failures in one interval are at distinct times, but they cannot vouch for a life that is narrow.
        apart, exact = np.append(np.ones(len(sample.failed)), sample.between.count), held[:, : len(sample.failed)]
        times = held.sum(axis=1) ** 2 / ((held**2 / apart).sum(axis=1) + TINY)
        if (
            self.places > 1
            and (sharpest := exact[np.argmax(self.theta[self.model.free[:, STEEPNESS], STEEPNESS])]).sum() > 0.5
        ):
            times = np.minimum(times, sharpest.sum() ** 2 / (sharpest**2).sum())
        return bool((np.minimum(held.sum(axis=1), times) < FEWEST_FAILURES - 1e-6).any())

    @property
    def places(self) -> float:
        """How many times over the narrowest life would fit among the failures, if that is ten or more; else 1."""
        rows, free = self.likelihood.guide.sample.failures, self.model.free[:, STEEPNESS]
        slope = np.exp(self.theta[free, STEEPNESS].max(initial=-np.inf))
        places = float(np.ptp(rows.y - self.theta[0, ENERGY] * rows.x) * slope / 4)
        return places if places >= 10 and len(self.model.lives) > 1 else 1.0

    def ordered(self) -> "Peak | None":
        """With the lives in the order of their failures' mean log time; None if that would move a fixed value."""
        model, rows, lives = self.model, self.likelihood.guide.sample.failures, np.array(self.model.lives)
        order = np.argsort((self.held * (rows.y - self.theta[0, ENERGY] * rows.x)).sum(1) / self.held.sum(1))
        if (np.diff(order) > 0).all():
            return self
        theta = model.normalised(self.theta).copy()
        theta[lives, :ENERGY] = theta[lives[order], :ENERGY]
        if not np.allclose(model.normalised(model.relative(theta)), theta, rtol=1e-9, atol=1e-9):
            return None
        return climbed(self.likelihood, model.relative(theta)[None], steps=0)[0]


def climbed(likelihood: Likelihood, starts: Array, tolerance: float = 1e-9, steps: int = 200) -> list[Peak]:
    """Newton's method in a trust region from each start, until a step promises less than `tolerance`; best first."""
    if not len(starts):
        return []
    free = likelihood.model.free
    nudges = 1e-6 * np.eye(free.sum() + 1, free.sum(), -1)

    def surveyed(thetas: Array) -> list[Array]:
        chart = Chart(likelihood, thetas)
        values, slopes = chart.survey(likelihood.guide, nudges)
        bends = (slopes[:, :1] - slopes[:, 1:]) / 1e-6
        if likelihood.guide is not likelihood:
            values, slopes = chart.survey(likelihood, nudges[:1])
        bends = np.where(abs(bends) < 1e300, bends, 0.0)
        return [thetas, values[:, 0], slopes[:, 0], (bends + bends.transpose(0, 2, 1)) / 2]

    state = thetas, values, slopes, curvatures = surveyed(starts.copy())
    radii, going = np.ones(len(starts)), np.flatnonzero(np.isfinite(values) & free.any())
    for _ in range(steps):
        if not len(going):
            break
        bends, axes = np.linalg.eigh(curvatures[going])
        pulls = np.einsum("sij,si->sj", axes, slopes[going])
        along = pulls / np.maximum(bends, abs(pulls) / radii[going, None] + TINY)
        promised, length = (along * (pulls - bends * along / 2)).sum(axis=1), abs(along).max(axis=1)
        trial = surveyed(Chart(likelihood, thetas[going]).moved(np.einsum("sij,sj->si", axes, along)[:, None])[:, 0])
        gained, noise = trial[1] - values[going], 1e-13 * abs(values[going])
        better = gained > -noise
        for kept, tried in zip(state, trial, strict=True):
            kept[going[better]] = tried[better]
        wider = np.where(gained > promised / 2, np.clip(2 * length, radii[going], 4.0), radii[going])
        radii[going] = np.where(gained > promised / 10, wider, length / 4)
        away = ((abs(thetas[going]) > _LIMITS) & free).any(axis=(1, 2))
        going = going[(promised > tolerance + noise) & ~away]
    return [Peak(likelihood, thetas[k], float(values[k]), slopes[k]) for k in np.argsort(-values, kind="stable")]
