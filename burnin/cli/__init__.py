"""The `burnin` command."""

from burnin.cli import simulate  # noqa: F401  (registers its command)
from burnin.cli.commands import main

__all__ = ["main"]
