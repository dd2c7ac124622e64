"""The screens that a study file can name."""

from collections.abc import Mapping

from burnin.errors import InputError
from burnin.screens.burn_in import BurnIn
from burnin.screens.ess import ESS
from burnin.screens.precipitation import RandomVibration, TemperatureCycling
from burnin.screens.screen import Screen
from burnin.screens.shock import Shock
from burnin.tables.table import choose, shown

SCREENS: dict[str, type[Screen]] = {
    each.kind: each for each in (BurnIn, Shock, ESS, TemperatureCycling, RandomVibration)
}


def screen(value: object) -> Screen:
    if isinstance(value, Screen):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f'{shown(value)} is not a screen. Give a table with a "kind".')
    return choose(value, "kind", SCREENS)
