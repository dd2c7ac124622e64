"""The `burnin` command."""

from burnin.cli import batch, simulate  # noqa: F401  (each registers its command)
from burnin.cli.commands import main

__all__ = ["main"]
