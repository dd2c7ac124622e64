"""One plan played on a block of units, from production to the end of their service."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from burnin.criteria.mission import Mission
from burnin.criteria.policy import Policy
from burnin.criteria.risk import Risk
from burnin.criteria.warranty import Warranty
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Values, floats, quietly, weighted
from burnin.numerics.formula import formula
from burnin.simulation.chance import Chance, Unplayable
from burnin.simulation.factory import Factory
from burnin.simulation.field import Field
from burnin.simulation.group import Group
from burnin.simulation.tally import SHIPS, Tally

#: The units started in one block. Changing it changes what a seed gives.
BLOCK = 1 << 15


@dataclass(frozen=True)
class Process:
    """A study with every decision put in, and the names of the measures that it defines."""

    factory: Factory
    mission: Mission
    risk: Risk
    warranty: Warranty | None
    policy: Policy | None
    measures: Collection[str]

    @property
    def discount(self) -> float:
        return float(self.policy.discount) if self.policy else 0.0


def blocks(units: int, seed: int) -> Iterator[tuple[int, np.random.SeedSequence]]:
    """The size and the random stream of each block."""
    root = np.random.SeedSequence(seed)
    return ((min(BLOCK, units - start), root.spawn(1)[0]) for start in range(0, units, BLOCK))


def play_block(process: Process, size: int, seed: np.random.SeedSequence, skip: Collection[str] = ()) -> Tally:
    """Start `size` units. Each job has its own stream, so leaving out those in `skip` changes no other."""

    def stream(number: int) -> Chance:
        return Chance(np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number)), size)

    with quietly():
        batch, skipped = process.factory.batch(size, stream(0)), {}
        columns = {
            **batch.used,
            SHIPS: floats(batch.ships),
            ("", "born weak"): floats(batch.born_weak),
            ("", "escaped"): floats(batch.born_weak & batch.ships),
            ("", "overkilled"): floats(~batch.born_weak & ~batch.ships),
            ("", "weak"): np.zeros(size),
        }
        columns["", "weak"][batch.ships] = batch.shipped.weak
        for number, (measure, job) in enumerate(_JOBS.items(), start=1):
            if measure not in process.measures or measure in skip or not len(batch.shipped):
                continue
            try:
                observed = job(_Trial(process, batch.shipped, stream(number)))
            except Unplayable as reason:
                skipped[measure], observed = str(reason), {}
            for name, values in observed.items():
                columns[measure, name] = np.zeros(size)
                columns[measure, name][batch.ships] = values
        return Tally.of(size, columns, skipped)


Observed: TypeAlias = Mapping[str, Values]


@dataclass(frozen=True)
class _Trial:
    """The jobs: each puts the shipped units into service afresh, and gives what it saw of each."""

    process: Process
    shipped: Group
    chance: Chance

    def life(self) -> Observed:
        mission, life = self.process.mission, self._field().first_failure()

        def jobs(group: Group, life: Array) -> Array:
            units = group.units
            return floats(np.floor(life / units.value(units.number_or_formula("job_time", mission.job_time))))

        def gain(group: Group, life: Array) -> Array:
            """The income at a random moment of a life, times its length, is on average the whole income."""
            units = group.units
            income = formula(units.number_or_formula("gain_per_time", mission.gain_per_time))
            if "t" in income.names and np.isinf(life).any():
                return floats(np.nan)
            return weighted(income(t=group.age + life * self.chance.rng.random(len(group)), z=units.z), life)

        seen = {"life": life, "gain": self.shipped.each(gain, life)}
        return {**seen, "jobs": self.shipped.each(jobs, life)} if "jobs_completed" in self.process.measures else seen

    def mission(self) -> Observed:
        return {"failed": floats(np.isfinite(self._field().first_failure(self._lengths())))}

    def repairs(self) -> Observed:
        field = self._field()
        field.mend(self._lengths())
        # The mission prices its own repairs, so the units that they install are not the policy's.
        installed = field.counts["installed"] - weighted(float(field.swapping), field.counts["repair"])
        return {**field.counts, "installed": installed}

    def replacements(self) -> Observed:
        field = self._field()
        for failed in field.failures(self._lengths()):
            field.record("replaced", failed)
            field.replace(failed)
        return {"replaced": field.counts["replaced"]}

    def hazard_loss(self) -> Observed:
        """The loss at a random moment of each unit's mission."""
        policy, shocks = self.process.policy, self._field().shocks
        if (policy and policy.per_mission) or (shocks and any("wear" in part.traits for part in self.shipped.parts)):
            raise Unplayable("a unit's failure rate cannot be observed under wear or maintenance")

        def rate(group: Group, t: Array) -> Array:
            own = group.units.life.hazard_at(group.age + t)
            return own + weighted(shocks.fatal_share(group), formula(shocks.rate)(t=t)) if shocks else own

        moments = self._lengths() * self.chance.rng.random(len(self.shipped))
        return {"loss": formula(self.process.risk.loss)(x=self.shipped.each(rate, moments))}

    def warranty(self) -> Observed:
        warranty, field = self.process.warranty, self._field()
        assert warranty is not None
        cover = np.full(len(self.shipped), warranty.duration)
        if warranty.kind == "minimal-repair":
            field.mend(cover)
            return {"claims": field.counts["repair"]}
        if warranty.kind == "pro-rata":
            failure = field.first_failure(cover)
            return {"claims": floats(np.isfinite(failure)), "unused": np.maximum(1 - failure / cover, 0.0)}
        for failed in field.failures(cover):
            field.record("claim", failed)
            field.replace(failed)
            if warranty.kind == "renewing":
                cover[failed] = field.time[failed] + warranty.duration
        return {"claims": field.counts["claim"]}

    def discounted_cycle(self) -> Observed:
        return self._cycle(self.process.discount)

    def plain_cycle(self) -> Observed:
        return self._cycle(0.0) if self.process.discount else {}

    def _cycle(self, discount: float) -> Observed:
        field = self._played(Field(self.shipped, self.process.factory, self.chance, discount))
        return {**field.worth, "uptime": -np.expm1(-discount * field.time) / discount if discount else field.time}

    def _field(self) -> Field:
        """With any maintenance that units get in the mission."""
        field, policy = Field(self.shipped, self.process.factory, self.chance), self.process.policy
        return self._played(field) if policy and policy.per_mission else field

    def _played(self, field: Field) -> Field:
        policy = self.process.policy
        assert policy is not None
        if type(policy).play is Policy.play:
            raise Unplayable(f'the policy "{policy.kind}" has no method play')
        policy.play(field)
        return field

    def _lengths(self) -> Array:
        def length(group: Group) -> Array:
            found = self.process.mission.length(group.units)
            return self.chance.draw(found, len(group)) if isinstance(found, Lifetime) else found

        return self.shipped.each(length)


#: Each job goes by the name of the measure that calls for it.
_JOBS: dict[str, Callable[[_Trial], Observed]] = {
    "mean_residual_life": _Trial.life,
    "field_ppm": _Trial.mission,
    "expected_repairs": _Trial.repairs,
    "expected_replacements": _Trial.replacements,
    "hazard_loss": _Trial.hazard_loss,
    "warranty_claims": _Trial.warranty,
    "cost_rate": _Trial.discounted_cycle,
    "availability": _Trial.plain_cycle,
}
