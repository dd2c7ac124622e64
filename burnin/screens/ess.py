"""Environmental stress screening: shocks that remove defects, and create some."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from burnin.errors import InputError
from burnin.numerics.arrays import TINY, Array, Values, floats, log_sum, weighted
from burnin.numerics.formula import formula
from burnin.numerics.roots import stretches
from burnin.numerics.series import geometric, log_geometric, running_geometric
from burnin.populations.mixture import Mixture, Survivors
from burnin.populations.subpopulation import Subpopulation
from burnin.populations.units import Passage, Units
from burnin.screens.screen import Stage
from burnin.screens.shock import Shock, first_shock
from burnin.tables.decisions import allowed_values, decided
from burnin.tables.fields import SHARE, check_range, formula_in


@dataclass(frozen=True)
class _Cohort:
    """The units of one kind that leave, with the shocks that they took and those lost, per unit started."""

    left: Subpopulation
    shocks: Values
    lost: Values


class ESS(Shock):
    """Shocks after each of which a sound survivor turns weak with the chance `induces`, a formula in the severity s.

    It is then a new unit of the weak component, with a new strength, and takes the remaining shocks as such.
    """

    kind = "ess"

    induces: Annotated[float | str, formula_in(("s",), SHARE)]

    def apply(self, population: Mixture) -> Stage:
        firsts = [part.after(first_shock(self._severity)) for part in population.parts]
        cohorts = [self._unchanged(part, *first) for part, first in zip(population.parts, firsts, strict=True)]
        sound = Survivors([once for _, once in firsts if not once.weak])
        cohorts += self._induced(sound, next(part.original or part for part in population.parts if part.weak))
        survivors, entering = Survivors([each.left for each in cohorts]), np.exp(population.log_weight())
        lost = floats(sum(each.lost for each in cohorts) / entering)
        log_yield = np.where(lost < 0.5, np.log1p(-lost), survivors.log_weight() - population.log_weight())
        return Stage(
            survivors, log_yield, lambda: self._spend(sum(each.shocks for each in cohorts) / entering, log_yield)
        )

    def suits(self, population: Mixture) -> None:
        weak = [part.name for part in population.parts if part.weak]
        if not weak:
            raise InputError(
                "ESS turns sound units into weak ones, but no component is weak. Mark one with weak = true, "
                'set weak_above under a frailty, or use kind = "shock".'
            )
        if len(weak) > 1:
            raise InputError(
                f"ESS turns sound units into units of the one weak component, but {len(weak)} are weak "
                f'({", ".join(weak)}). Keep weak = true on one, or use kind = "shock".'
            )
        if len(weak) == len(population.parts):
            raise InputError('ESS turns sound units into weak ones, but none is sound. Use kind = "shock".')
        super().suits(population)

    def findings(self, entering: Mixture) -> dict[str, Any]:
        """`harmful`: the ranges of severity that raise the weak share. `harmful_above`: where harm becomes certain.

        The two differ under field shocks, where weak survivors are the better for having been proven: harm is
        then certain once the new, untested weak units alone are a larger share than came in.
        """
        new = Survivors([_as_started(part, share) for part, share in zip(entering.parts, entering.shares, strict=True)])

        def shipped(severity: Array) -> Mixture:
            return self.with_values({"severity": severity}).apply(new).survivors

        low, high = self.scales(entering).get("severity", (1.0, 1.0))
        grid = np.union1d(np.geomspace(1e-6 * low, 1e6 * high, 19), np.geomspace(low / 30, 30 * high, 60))
        # Where nothing ships there is no share to compare, and the verdict on the milder shocks carries on.
        ships = stretches(lambda severity: shipped(severity).log_weight() - np.log(TINY), grid)
        if not ships:
            return {"harmful": [(0.0, np.inf)], "harmful_above": 0.0}
        grid = np.unique([np.clip(grid, first * (1 + 1e-6), last * (1 - 1e-6)) for first, last in ships])
        harmful = certain = stretches(lambda severity: _rise_in_weak_odds(new, shipped(severity)), grid)
        if any(part.weak and part.typical().strength is not None for part in new.parts):
            certain = stretches(lambda severity: shipped(severity).shares[-1] - new.weak_share(), grid)
        return {"harmful": harmful, "harmful_above": certain[-1][0] if certain and certain[-1][1] == np.inf else np.inf}

    @property
    def _verb(self) -> str:
        return "stress"

    @property
    def _chance(self) -> Array:
        return np.clip(formula(self.induces)(s=self._severity), 0.0, 1.0)

    def _check(self) -> None:
        super()._check()
        check_range("induces", self.induces, SHARE, "s", allowed_values(self.severity))

    def _log_stays(self, units: Units) -> Array:
        """The log of the chance to come through a further shock as the same kind of unit."""
        return self._log_again(units) + (0.0 if units.weak else np.log1p(-self._chance))

    def _unchanged(self, part: Subpopulation, log_first: Array, once: Subpopulation) -> _Cohort:
        """The units of one class up to the shock that breaks them or makes them weak."""
        further, weight = decided(self.count) - 1, np.exp(part.log_weight)
        log_kept = 0.0 if part.weak else np.log1p(-self._chance)
        left, shocks, lost = once, floats(0.0), floats(0.0)
        if np.any(further):
            _, left = once.after(Passage.sieve(lambda units: weighted(further, self._log_stays(units))))
            going_on = np.exp(once.log_weight + log_kept)
            shocks = weighted(going_on, once.mean(lambda units: geometric(further, self._log_stays(units))))
            lost = weighted(
                going_on,
                once.mean(lambda units: geometric(further, self._log_stays(units)) * -np.expm1(self._log_again(units))),
            )
        left = replace(left, log_left=left.log_left + log_kept, scrapped=once.scrapped + lost)
        return _Cohort(left, weight + shocks, lost - weighted(weight, np.expm1(log_first)))

    def _induced(self, sound: Mixture, weak: Subpopulation) -> list[_Cohort]:
        """Those made weak by an earlier shock, and by the last. `sound` have survived the first."""
        further, log_made = decided(self.count) - 1, sound.log_weight() + np.log(self._chance)
        new = replace(weak, log_share=log_made, log_left=0.0, scrapped=0.0, induced=True, original=weak)
        if not np.any(further):
            return [_Cohort(new, 0.0, 0.0)]
        last = sound.after(Passage.sieve(lambda units: weighted(further, self._log_stays(units))))[0]
        earlier = sound.mean(lambda units: geometric(further, self._log_stays(units)))
        log_first, once = new.after(first_shock(self._severity))

        def log_survivors(made: Units) -> Array:
            stays = self._log_again(made)
            made_later = Passage.sieve(lambda units: log_geometric(further, self._log_stays(units), stays))
            sums = [part.log_weight + part.through([made_later])[0] for part in sound.parts]
            return log_sum(sums) - sound.log_weight()

        def repeats(made: Units) -> Array:
            stays = self._log_again(made)
            return sound.mean(lambda units: running_geometric(further - 1, self._log_stays(units), stays))

        log_pass, tested = once.through([Passage.sieve(log_survivors)])
        made, proven = np.exp(log_made), np.exp(once.log_weight)
        shocks = weighted(made, earlier) + weighted(proven, once.mean(repeats))
        lost = weighted(made, earlier * -np.expm1(log_first))
        lost = lost + weighted(proven, once.mean(lambda units: repeats(units) * -np.expm1(self._log_again(units))))
        tested = replace(tested, log_left=np.fmax(log_first + log_pass, -np.inf), scrapped=lost)
        return [_Cohort(tested, shocks, lost), _Cohort(replace(new, log_left=np.fmax(last, -np.inf)), 0.0, 0.0)]


def _as_started(part: Subpopulation, share: Array) -> Subpopulation:
    return replace(part, log_share=np.log(share), log_left=0.0, scrapped=0.0)


def _rise_in_weak_odds(new: Mixture, shipped: Mixture) -> Array:
    """On a log scale. Written so that the sign is right both for the mildest shocks and for the hardest."""
    old, made = shipped.parts[: len(new.parts)], shipped.parts[len(new.parts) :]

    def log_kept(weak: bool) -> Array:
        parts = [part for part in old if part.weak == weak]
        entered = log_sum([part.log_share for part in parts])
        lost = floats(sum(weighted(np.exp(part.log_share - entered), -np.expm1(part.log_left)) for part in parts))
        return np.where(lost < 0.5, np.log1p(-lost), log_sum([part.log_weight for part in parts]) - entered)

    added, weak = log_sum([part.log_weight for part in made]), new.weak_share()
    if not weak:
        return floats(added > -np.inf)
    # A shock that takes both kinds alike changes nothing, whatever the rounding.
    return floats(np.logaddexp(log_kept(True), added - np.log(weak)) - (1 - 1e-12) * log_kept(False))
