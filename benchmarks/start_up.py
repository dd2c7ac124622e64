"""A whole `burnin plan` process beside each rival's import alone: python -m benchmarks.start_up"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

RIVALS = ["reliability", "surpyval", "relife.policies", "lifelines"]


def seconds(*arguments):
    """The least CPU time of five processes."""

    # Every package gets its bytecode cached, as an installed one has.
    compiled = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}

    def once():
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=compiled)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])

    return min(once() for _ in range(5))


if __name__ == "__main__":
    print("Whole processes")
    with tempfile.TemporaryDirectory() as folder:
        study = str(Path(folder) / "study.toml")
        subprocess.run([sys.executable, "-m", "burnin", "init", study], check=True, capture_output=True)
        ours = {
            "burnin --help": seconds("-m", "burnin", "--help"),
            "burnin plan": seconds("-m", "burnin", "plan", study),
        }
    theirs = {f"import {name}": seconds("-c", f"import {name}") for name in RIVALS}
    for name, time in (ours | theirs).items():
        print(f"  {name:24} {time:5.2f} s")
    sys.exit(ours["burnin plan"] >= min(theirs.values()))
