"""The `burnin` command."""

import io
import sys
import warnings

__all__ = ["main"]

#: It stands here, since Ctrl-C can come before anything else has loaded.
INTERRUPTED = 130


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Line by line, a closed pipe shows while the command runs, and not as a complaint at exit.
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}.\n"
    try:
        from burnin.cli import commands

        commands.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
