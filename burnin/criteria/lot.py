"""What can be promised of a whole lot, rather than of one unit."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import PlainValidator

from burnin.criteria.mission import Mission
from burnin.errors import InputError
from burnin.numerics.arrays import Array, Values, floats, leading, weighted
from burnin.numerics.binomial import exactly, tails
from burnin.numerics.quadrature import integral, locate, span, under
from burnin.populations.mixture import Mixture
from burnin.populations.subpopulation import Subpopulation
from burnin.tables.fields import COUNT, POSITIVE, Domain
from burnin.tables.table import Table

SIZE = Domain("a whole number from 1 to 10,000,000", low=1.0, high=1e7, whole=True)
_BLOCK = 1 << 16


class Fate(NamedTuple):
    """In proportion, the chances that a started unit ships as a bad one, ships as a good one, and is scrapped."""

    bad: Values
    good: Values
    lost: Values

    @property
    def total(self) -> Values:
        return self.bad + self.good + self.lost

    def shares(self) -> "Fate":
        return Fate(*(each / self.total for each in self))

    def joined(self, other: "Fate", times: Values = 1.0) -> "Fate":
        """Of a unit that is drawn from these and from `times` the others."""
        return Fate(*(own + times * added for own, added in zip(self, other, strict=True))).shares()

    def is_bad(self) -> tuple[Values, Values]:
        """The chance, and its complement."""
        return self.bad / self.total, (self.good + self.lost) / self.total


def fates(shipped: Mixture, mission: Mission | None = None) -> tuple[Fate, Fate]:
    """Of the units that started weak, and sound. The bad are those that ship weak, or that fail in `mission`."""

    def fate(part: Subpopulation) -> Fate:
        bad: Values = part.mean(mission.failure_probability) if mission else float(part.weak)
        good: Values = part.mean(mission.reliability) if mission else float(not part.weak)
        left = np.exp(part.log_weight)
        return Fate(weighted(left, bad), weighted(left, good), part.scrapped)

    def together(weak: bool) -> Fate:
        each = [fate(part) for part in shipped.parts if (part.weak and not part.induced) == weak]
        return Fate(*(floats(sum(one[way] for one in each)) for way in range(3)))

    return together(True), together(False)


class Lot(Table):
    """`size` units are started together. The lot is good if at most `max_weak` weak ones and at least
    `min_sound` sound ones ship.

    The units are drawn at random from the population, unless exactly `weak_count` are weak, or the weak share
    varies from lot to lot: then it is beta, with the population's share as its mean and `weak_share_sd`.
    """

    size: Annotated[float, PlainValidator(SIZE)]
    max_weak: Annotated[float, PlainValidator(COUNT)] = 0.0
    min_sound: Annotated[float, PlainValidator(COUNT)] = 0.0
    weak_count: Annotated[float | None, PlainValidator(COUNT)] = None
    weak_share_sd: Annotated[float | None, PlainValidator(POSITIVE)] = None

    def confidence(self, shipped: Mixture) -> Array:
        """In two rows: the chances that the lot is good, and that it is not."""
        return self._chances(*fates(shipped), self.max_weak, self.min_sound)

    def reliability(self, shipped: Mixture, mission: Mission) -> Array:
        """In two rows: the chances that no shipped unit fails in the mission, and that one does."""
        return self._chances(*fates(shipped, mission), 0.0, 0.0)

    def gap(self, shipped: Mixture) -> Array:
        """The share of the lot by which the mean counts miss its limits.

        A large lot is good in a narrow window only. Outside it the chance underflows, and this leads a search there.
        """
        weak, sound = fates(shipped)
        share = weak.total if self.weak_count is None else self.weak_count / self.size
        bad, good, _ = (
            weighted(share, a) + weighted(1 - share, b) for a, b in zip(weak.shares(), sound.shares(), strict=True)
        )
        return floats(np.fmax(bad - self.max_weak / self.size, 0.0) + np.fmax(self.min_sound / self.size - good, 0.0))

    def over_lots(
        self,
        function: Callable[[Fate], Array],
        weak: Fate,
        sound: Fate,
        steps: Sequence[tuple[int, float]],
        failures: float | None = None,
    ) -> Array:
        """The mean over the lots' weak share of a `function` of one unit's fate.

        It may change abruptly at `steps`: where a way of ending, by its place in `Fate`, has a given chance.
        Given the number of `failures`, the mean is over the lots that show it, and the unit is a survivor.
        """

        def seen(fate: Fate) -> Fate:
            return fate if failures is None else fate._replace(lost=0.0)

        if self.weak_share_sd is None:
            return function(seen(sound).joined(seen(weak)))
        share = float(np.nanmedian(weak.total))  # the same under every plan
        spread = share * (1 - share) / self.weak_share_sd**2 - 1

        def log_weight(x: Array) -> Array:
            # A lot's odds of being weak are x times the population's.
            log = (spread * share - 1) * np.log(x) - spread * np.log1p(share * (x - 1))
            if failures is None:
                return floats(log)
            bad, good, lost = sound.joined(weak, x)
            return floats(log + weighted(failures, np.log(lost)) + weighted(self.size - failures, np.log(bad + good)))

        some, rest = seen(weak), seen(sound)
        breaks = [(chance * rest.total - rest[way]) / (some[way] - chance * some.total) for way, chance in steps]
        log_mass, where = locate(log_weight, span(0.0, np.inf, 1.0, breaks))
        return integral(lambda x: under(log_weight(x) - log_mass, function(rest.joined(some, x))), where)

    def suits(self, population: Mixture) -> None:
        """Raise `InputError` if no such lot can be made of these units."""
        share = float(np.nanmedian(fates(population)[0].total))
        for key in {"weak_count", "weak_share_sd"} & self.model_fields_set:
            if not 0 < share < 1 - 1e-15:
                cure = "Mark a component with weak = true and give it a weight, or set weak_above under a frailty."
                raise InputError(f"it needs both weak and sound units. {cure}", key)
        if self.weak_share_sd is not None and self.weak_share_sd >= (most := (share * (1 - share)) ** 0.5):
            problem = f"a share whose mean is {share:.4g} cannot vary so much"
            raise InputError(f"{problem}. Give less than {most:.4g}.", "weak_share_sd")

    def _chances(self, weak: Fate, sound: Fate, most: float, fewest: float) -> Array:
        ndim = np.broadcast(*weak, *sound).ndim
        if self.weak_count is not None:
            both = np.stack(_meets(most, fewest, self.size - self.weak_count, sound, self.weak_count, weak))
        else:
            first = leading(np.array([True, False]), ndim)

            def meets(fate: Fate) -> Array:
                return np.where(first, *_meets(most, fewest, self.size, fate))

            steps = [(0, (most + 0.5) / self.size), (1, (fewest - 0.5) / self.size)]
            both = self.over_lots(meets, weak, sound, steps)
        return np.where(both > 0.5, 1 - both[::-1], both)

    def _check(self) -> None:
        if self.weak_count is not None and self.weak_share_sd is not None:
            raise InputError('"weak_count" fixes the weak share, and "weak_share_sd" lets it vary. Keep one of them.')
        for key in ("max_weak", "min_sound", "weak_count"):
            if (getattr(self, key) or 0) > self.size:
                raise InputError(f"the lot has only {self.size:,.0f} units. Give at most that.", key)
        if self.min_sound > (sound := self.size - (self.weak_count or 0)):
            raise InputError(f"the lot starts with only {sound:,.0f} sound units. Give at most that.", "min_sound")


def _meets(
    most: float, fewest: float, n: float, fate: Fate, others: float = 0.0, their: Fate | None = None
) -> tuple[Array, Array]:
    """The chances that at `most` bad and at `fewest` good units ship, and that they do not, both as sums of
    positive terms. n units have this `fate`, and some `others` add only bad ones."""
    p, q = fate.is_bad()

    def given(bad: Values) -> tuple[Array, Array]:
        few, many = tails(most - bad, others, *their.is_bad()) if their else (floats(1.0), floats(0.0))
        if not fewest:
            return few, many
        rest = fate.good + fate.lost
        short, enough = tails(fewest - 1, n - bad, np.nan_to_num(fate.good / rest), np.nan_to_num(fate.lost / rest))
        return few * enough, many + few * short

    within, beyond = tails(most, n, p, q)
    if not (most and np.any(p) and (their or fewest)):
        good, poor = given(0.0)
        return within * good, beyond + within * poor
    # Further than this from its mean, the chance of a count underflows.
    reach = np.nan_to_num(39 * np.sqrt(n * p * q)) + 200
    low, high = (np.clip(np.floor(np.nan_to_num(n * p) + side * reach), 0.0, most + 1) for side in (-1, 1))
    batch, width = np.broadcast(p, *(their or ())), max(int(np.max(high - low)), 1)
    good, poor = floats(0.0), beyond
    for block in np.array_split(np.arange(float(width)), min(width, width * batch.size // _BLOCK + 1)):
        bad = low + leading(block, batch.ndim)
        chance = np.where(bad <= most, exactly(bad, n, p, q), 0.0)
        yes, no = given(bad)
        good, poor = good + (chance * yes).sum(axis=0), poor + (chance * no).sum(axis=0)
    return good, poor
