"""The `burnin` command."""

from burnin.cli.commands import main

__all__ = ["main"]
