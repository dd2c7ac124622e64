"""Maintenance policies for burnin, one to a file. A study names one by its `kind`."""

from policies.age_replacement import AgeReplacement
from policies.block_replacement import BlockReplacement
from policies.imperfect_repair import ImperfectRepair
from policies.mission_maintenance import MissionMaintenance
from policies.periodic_replacement import PeriodicReplacement
from policies.preventive_maintenance import PreventiveMaintenance
from policies.run_to_failure import RunToFailure

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "ImperfectRepair",
    "MissionMaintenance",
    "PeriodicReplacement",
    "PreventiveMaintenance",
    "RunToFailure",
]
