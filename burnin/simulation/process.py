"""One plan played on a block of units, from production to the end of their service."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from burnin.criteria.lot import Lot
from burnin.criteria.mission import Mission
from burnin.criteria.policy import Policy
from burnin.criteria.risk import Risk
from burnin.criteria.warranty import Warranty
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, Indices, Values, floats, quietly, weighted
from burnin.numerics.formula import formula
from burnin.populations.work_scale import Scale
from burnin.simulation.chance import Chance, Unplayable
from burnin.simulation.factory import Factory
from burnin.simulation.field import Field
from burnin.simulation.group import Group
from burnin.simulation.lots import lots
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
    lot: Lot | None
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

    def stream(number: int, units: int = size) -> Chance:
        return Chance(np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number)), units)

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
        if process.lot and "lot" not in skip:
            # A lot may be larger than a block, so each block makes afresh as many as would end within it.
            each, start = int(process.lot.size), seed.spawn_key[-1] * BLOCK
            count = (start + size) // each - start // each
            try:
                for name, values in _lots(process, count, stream(len(_JOBS) + 1, count * each)).items():
                    columns["lot", name] = np.pad(values, (0, size - count))
            except Unplayable as reason:
                skipped["lot"] = str(reason)
        return Tally.of(size, columns, skipped)


Observed: TypeAlias = Mapping[str, Values]


def _lots(process: Process, count: int, chance: Chance) -> Observed:
    def failed(shipped: Group) -> Values:
        return _Trial(process, shipped, chance).mission()["failed"] if "lot_reliability" in process.measures else 0.0

    assert process.lot is not None
    return lots(process.lot, count, process.factory, failed, chance)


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
            age = group.age / group.pace(mission.measured_by)
            return weighted(income(t=age + life * self.chance.rng.random(len(group)), z=units.z), life)

        time = life * self.shipped.pace(mission.measured_by)
        seen = {"life": time, "gain": self.shipped.each(gain, life)}
        if "mean_residual_work" in self.process.measures:
            seen["work"] = time / self.shipped.pace("work")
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

        pace = self.shipped.pace(self.process.mission.measured_by)
        moments = self._lengths() * pace * self.chance.rng.random(len(self.shipped))
        return {"loss": formula(self.process.risk.loss)(x=pace * self.shipped.each(rate, moments))}

    def warranty(self) -> Observed:
        warranty, field = self.process.warranty, self._field()
        assert warranty is not None

        def whole_cover(where: Indices) -> Array:
            """For the units now in these positions, on the field's scale."""
            time = np.full(len(where), warranty.duration) * field.pace(warranty.measured_by, where)
            if warranty.max_work:
                time = np.minimum(time, warranty.max_work * field.pace("work", where))
            return floats(time / field.pace(self.process.mission.measured_by, where))

        cover = whole_cover(np.arange(len(self.shipped)))
        if warranty.kind == "minimal-repair":
            field.mend(cover)
            return {"claims": field.counts["repair"]}
        if warranty.kind == "pro-rata":
            failure = field.first_failure(cover)
            return {"claims": floats(np.isfinite(failure)), "unused": np.maximum(1 - failure / cover, 0.0)}
        for failed in field.failures(cover):
            field.record("claim", failed)
            left = 1.0 if warranty.kind == "renewing" else (cover[failed] - field.time[failed]) / whole_cover(failed)
            field.replace(failed)
            cover[failed] = field.time[failed] + left * whole_cover(failed)
        return {"claims": field.counts["claim"]}

    def discounted_cycle(self) -> Observed:
        return self._cycle(self.process.discount, "clock")

    def working_cycle(self) -> Observed:
        return self._cycle(self.process.discount, "work")

    def plain_cycle(self) -> Observed:
        return self._cycle(0.0, "clock") if self.process.discount else {}

    def _cycle(self, discount: float, use_on: Scale) -> Observed:
        assert self.process.policy is not None
        scale = self.process.policy.measured_by
        field = self._played(Field(self.shipped, self.process.factory, self.chance, scale, use_on, discount))
        return {**field.worth, "uptime": field.use}

    def _field(self) -> Field:
        """On the mission's scale, with any maintenance that units get in it."""
        scale, policy = self.process.mission.measured_by, self.process.policy
        field = Field(self.shipped, self.process.factory, self.chance, scale, scale)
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
    "cost_per_work": _Trial.working_cycle,
}
