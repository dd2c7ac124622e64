"""Lives that shocks or wear bring to an end. Each is a `Lifetime`, and a study file names it by its family."""

from burnin.lifetimes.lifetime import Lifetime
from burnin.shocks.counts import CumulativeDamage, ShockCount
from burnin.shocks.degradation import BirnbaumSaunders, GammaWear, InverseGamma, PathWear, WienerWear
from burnin.shocks.gaps import GapRenewal, TwoState
from burnin.shocks.kernel import DelayedFaults, KillKernel, Overstress
from burnin.shocks.levels import RenewalDamage, ShotNoise
from burnin.shocks.protection import Protection

__all__ = [
    "BirnbaumSaunders",
    "CumulativeDamage",
    "DelayedFaults",
    "GammaWear",
    "GapRenewal",
    "InverseGamma",
    "KillKernel",
    "Overstress",
    "PathWear",
    "Protection",
    "RenewalDamage",
    "ShockCount",
    "ShotNoise",
    "TwoState",
    "WienerWear",
]

FAMILIES: dict[str, type[Lifetime]] = {
    "kill-kernel": KillKernel,
    "delayed-faults": DelayedFaults,
    "overstress": Overstress,
    "shock-count": ShockCount,
    "cumulative-damage": CumulativeDamage,
    "gap-renewal": GapRenewal,
    "two-state": TwoState,
    "protection": Protection,
    "path-wear": PathWear,
    "wiener-wear": WienerWear,
    "gamma-wear": GammaWear,
    "inverse-gamma": InverseGamma,
    "birnbaum-saunders": BirnbaumSaunders,
}
