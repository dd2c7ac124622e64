"""Run every benchmark, or those that are named: python -m benchmarks [NAME ...]"""

import os
import subprocess
import sys

ALL = ["plans", "fits", "fleet", "start_up", "growth", "allocation"]

if __name__ == "__main__":
    one_thread = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    names = sys.argv[1:] or ALL
    missed = [
        n for n in names if subprocess.run([sys.executable, "-u", "-m", f"benchmarks.{n}"], env=one_thread).returncode
    ]
    sys.exit(f"A least figure is missed, or an answer is wrong, in: {', '.join(missed)}." if missed else 0)
