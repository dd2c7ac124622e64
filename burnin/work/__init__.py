"""Reliability per work done, when units work at different rates."""

from burnin.work.efficiency import Efficiency, estimate_efficiency, per_work

__all__ = ["Efficiency", "estimate_efficiency", "per_work"]
