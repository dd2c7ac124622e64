"""Write life_test.csv: a simulated life test of a population whose true make-up is known."""

from collections import Counter
from pathlib import Path

import burnin

UNITS, TEST_HOURS = 4000, 2000

truth = burnin.Population(
    component=[
        burnin.Component(name="strong", life=burnin.Weibull(shape=3, scale=7000)),
        burnin.Component(name="weak", weak=True, weight=0.015, life=burnin.Weibull(shape=0.7, scale=20)),
    ]
)

if __name__ == "__main__":
    lives = truth.sample(UNITS, rng=1)
    failures = Counter(float(f"{life:.3g}") for life in lives[lives < TEST_HOURS])
    rows = [f"{time:g},failed,{count}" for time, count in sorted(failures.items())]
    rows.append(f"{TEST_HOURS},censored,{UNITS - failures.total()}")
    Path(__file__).with_name("life_test.csv").write_text("\n".join(["time,status,count", *rows, ""]))
