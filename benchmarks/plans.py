"""Plans beside a plain SciPy script, with a check that the answers agree: python -m benchmarks.plans"""

import math
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks import chain_plan, frailty_plan, replacement_plan

CASES = [frailty_plan, chain_plan, replacement_plan]
LEAST_SPEED_UP = 20


def measure(solve, repeats):
    """The answer, the least CPU time of the runs, and the peak memory of the whole process in MB."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        answer = solve()
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return answer, min(seconds), peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_own_process(solve, repeats):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(measure, solve, repeats).result()


def run(case):
    print(case.__doc__.splitlines()[0])
    ours, plain = in_own_process(case.with_burnin, 5), in_own_process(case.with_scipy, 1)
    for name, ((decisions, cost), seconds, memory) in (("burnin", ours), ("plain SciPy", plain)):
        chosen = ", ".join(f"{value:.6g}" for value in decisions)
        print(f"  {name:12} {seconds:8.3f} s  {memory:4.0f} MB  decisions {chosen}  cost {cost:.9g}")
    same = math.isclose(ours[0][1], plain[0][1], rel_tol=1e-6) and all(
        math.isclose(a, b, rel_tol=1e-3) for a, b in zip(ours[0][0], plain[0][0], strict=True)
    )
    ratio = plain[1] / ours[1]
    print(f"  {ratio:.0f} times as fast; the answers {'agree' if same else 'DIFFER'}")
    return same and ratio >= LEAST_SPEED_UP and ours[2] < case.MOST_MB


if __name__ == "__main__":
    results = [run(case) for case in CASES]
    sys.exit(not all(results))
