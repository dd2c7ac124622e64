"""A population as the user states it: one life, a discrete mixture, or a life with a frailty."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainValidator, StrictBool

from burnin.errors import InputError, located
from burnin.lifetimes.combined import FRAILTY_ACTS
from burnin.lifetimes.forms import Distribution, distribution, proper_distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.numerics.arrays import Array, floats, quietly
from burnin.numerics.formula import formula
from burnin.populations.mixture import Mixture, Stated
from burnin.populations.nested import check_takes_frailty, classes_of, joined, traits_in_z, under_frailty
from burnin.populations.subpopulation import Alike, Frail, Subpopulation
from burnin.populations.traits import CYCLES, DOMAINS, Trait, Traits, inherited
from burnin.tables.fields import POSITIVE, SHARE, check_defined, check_range

_NO_FRAILTY = 'the formula uses z, but there is no frailty. Add "frailty" to the population, or take z out.'


class Component(Traits):
    """One kind of unit in a discrete mixture. One component may leave out its `weight` and take the rest."""

    name: str | None = None
    weight: Annotated[float | None, PlainValidator(SHARE)] = None
    life: Distribution
    weak: StrictBool = False


class Population(Traits, Stated):
    """The units that production makes.

    Give `life` alone for units that are all alike, `component` for a discrete mixture, or `life` and
    `frailty` for a continuous one, in which the units with a frailty beyond `weak_above` count as weak.
    Any life may itself be a population.
    """

    life: Annotated[Lifetime | None, PlainValidator(distribution)] = None
    component: tuple[Component, ...] = ()
    frailty: Annotated[Lifetime | None, PlainValidator(proper_distribution)] = None
    frailty_acts: Literal["hazard", "additive", "time"] = "hazard"
    weak_above: Annotated[float | None, PlainValidator(POSITIVE)] = None

    def sample(self, size: int, rng: np.random.Generator | int | None = None) -> Array:
        """Draw `size` lives: first each unit's kind, then its life. One that never fails gives infinity."""
        if any(isinstance(each.life, Mixture) for each in self.component or [self]):
            return super().sample(size, rng)
        generator, lives = np.random.default_rng(rng), np.empty(size)
        kinds = generator.choice(len(self.parts), size=size, p=floats(self.shares))
        with quietly():
            for number, part in enumerate(self.parts):
                for block in np.array_split(np.flatnonzero(kinds == number), size // 4096 + 1):
                    units = part.units if isinstance(part, Alike) else part.ranked(generator.random(len(block)))
                    if len(block):
                        lives[block] = units.life.time_to(floats(0.0), generator.standard_exponential(len(block)))
        return lives

    def _build(self) -> Sequence[Subpopulation]:
        if self.life is None:
            return self._components()
        if self.frailty is None:
            return _kinds("all", self.life, 1.0, False, self.own_traits())
        return self._frailty_classes(self.life, self.frailty)

    def _check(self) -> None:
        if (self.life is None) == (not self.component):
            problem = "both are given" if self.component else "the units are not described"
            raise InputError(f'{problem}. Give either "life" or a list of "component" tables.')
        if self.frailty is not None and self.component:
            cure = 'Give "life" in place of the components, or move them into a life of the family "population".'
            raise InputError(f"a frailty acts on one life. {cure}", "frailty")
        for key in ("frailty_acts", "weak_above"):
            if key in self.model_fields_set and self.frailty is None:
                raise InputError('there is no frailty. Add "frailty", or remove this key.', key)
        with quietly():
            for part in self.parts:
                if (CYCLES in part.traits) != self.in_cycles:
                    raise InputError('only some lives are counted in cycles. Give every component the family "cycles".')
                for key, text in part.traits.items():
                    owners = [n for n, each in enumerate(self.component, start=1) if getattr(each, key, None) is text]
                    with located(f"component {owners[0]}" if owners else ""):
                        _check_trait(key, text, part.examples().z)

    def _components(self) -> list[Subpopulation]:
        names = [each.name or f"component_{number}" for number, each in enumerate(self.component, start=1)]
        parts: list[Subpopulation] = []
        for number, (each, weight) in enumerate(zip(self.component, self._weights(), strict=True)):
            with located(f"component {number + 1}"):
                if names[number] in names[:number]:
                    raise InputError(f'the name "{names[number]}" is taken. Give each component its own.')
                traits = inherited(self.own_traits(), each.own_traits())
                parts += _kinds(names[number], each.life, weight, each.weak, traits)
        return parts

    def _weights(self) -> list[float]:
        given = [each.weight for each in self.component if each.weight is not None]
        total, missing = sum(given), len(self.component) - len(given)
        if missing > 1:
            raise InputError(f"{missing} components have no weight. Leave it out of at most one.")
        if np.any(total > 1 + 1e-9) or (not missing and np.any(total < 1 - 1e-9)):
            raise InputError(
                f"the components' weights sum to {total:.10g}, not 1. Correct them, or leave out the weight "
                "of one component, which then takes the rest."
            )
        return [np.maximum(1 - total, 0.0) if each.weight is None else each.weight for each in self.component]

    def _frailty_classes(self, life: Lifetime, frailty: Lifetime) -> list[Subpopulation]:
        traits = self.own_traits()
        breaks = [kink for text in traits.values() if isinstance(text, str) for kink in formula(text).kinks("z")]
        act = (lambda life, z: life.given(z)) if life.uses_frailty else FRAILTY_ACTS[self.frailty_acts]
        breaks += [
            kink for law in (life, *traits.values()) if isinstance(law, Lifetime) for kink in law.frailty_kinks()
        ]
        if isinstance(life, Mixture):
            check_takes_frailty(life)
        kinds = classes_of(life, traits)
        classes = {"all": (0.0, np.inf)}
        if self.weak_above is not None:
            classes = {"sound": (0.0, self.weak_above), "weak": (self.weak_above, np.inf)}
            if not 0 < frailty.cumulative_hazard(self.weak_above) < np.inf:
                cure = f"Choose a value inside the frailty's range; its median is {frailty.middle:.3g}."
                raise InputError(f"every unit is on one side of {self.weak_above:g}. {cure}", "weak_above")
        parts: list[Subpopulation] = []
        for (name, (low, high)), kind in product(classes.items(), kinds):
            weak = name == "weak" or kind.weak
            part = Frail(
                name=joined(name, kind, len(kinds) == 1),
                weak=weak,
                traits=kind.traits,
                law=frailty,
                given=partial(under_frailty, replace(kind, log_share=0.0), act, weak),
                low=low,
                high=high,
                breaks=breaks,
            ).located()
            with located("life"):
                part.examples().life.validate_hazard()
            parts.append(replace(part, log_share=part.log_mass + kind.log_share))
        return parts


def _kinds(name: str, life: Lifetime, weight: float, weak: bool, traits: dict[str, Trait]) -> list[Subpopulation]:
    for key in ["life"] if life.uses_frailty else traits_in_z(traits):
        raise InputError(_NO_FRAILTY, key)
    parts = classes_of(life, traits, weak)
    return [
        replace(part, name=joined(name, part, len(parts) == 1), log_share=part.log_share + np.log(weight))
        for part in parts
    ]


def _check_trait(key: str, text: Trait, z: Array) -> None:
    if isinstance(text, Lifetime) and text.uses_frailty:
        with located(key):
            text.given(z).validate_hazard()
    if not isinstance(text, str) or key not in DOMAINS:
        return
    if key == "catastrophic_probability":
        check_range(key, text, SHARE, "t", z=z)
    with located(key):
        check_defined(text, "t", z=z)
    if "t" not in formula(text).names and not DOMAINS[key].holds(formula(text)(z=z)):
        raise InputError(f'"{text}" is out of range for some units. Make it {DOMAINS[key].words}.', key)
