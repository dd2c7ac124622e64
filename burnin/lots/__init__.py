"""Finite lots: what holds for the units of one lot, when it is too small to stand for the population."""

from burnin.criteria.lot import Lot
from burnin.lots.fixed import FixedLot
from burnin.lots.guarantee import shortest_burn_in
from burnin.lots.survivors import WeakSurvivors

__all__ = ["FixedLot", "Lot", "WeakSurvivors", "shortest_burn_in"]
