"""Lives as the keys and arguments of this package."""

from typing import Annotated

from pydantic import PlainValidator

from burnin.errors import InputError
from burnin.lifetimes.forms import continuous, distribution
from burnin.lifetimes.lifetime import Lifetime
from burnin.populations.mixture import Mixture
from burnin.populations.population import Population


def plain(value: object) -> Lifetime:
    """A life in continuous time that needs no frailty from outside."""
    return continuous(_complete(value))


def as_population(value: object) -> Mixture:
    life = _complete(value)
    return life if isinstance(life, Mixture) else Population(life=life)


def _complete(value: object) -> Lifetime:
    if (life := distribution(value)).uses_frailty:
        raise InputError('z has no meaning here. Take it out, or give a "population" with this life and a frailty.')
    return life


Plain = Annotated[Lifetime, PlainValidator(plain)]
