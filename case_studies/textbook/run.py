"""Recompute the figures that Finkelstein and Cha print, and table them by whether they agree."""

from decimal import Decimal
from functools import cache
from pathlib import Path

from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

import burnin

HERE = Path(__file__).parent


def study(example, overrides=None):
    return burnin.load_study(HERE / "examples" / f"{example}.toml", overrides)


@cache
def plan(example):
    return burnin.plan(study(example))


def decision(key):
    return lambda example: plan(example).decisions[key]


def measure(name):
    return lambda example: plan(example).measures[name]


def under(goal):
    return lambda example: burnin.plan(study(example).replaced(goal=goal)).decisions["burn_in.duration"]


def best(example):
    return plan(example).objective


def most_varied(example):
    population = study(example).population
    return minimize_scalar(lambda age: -population.hazard_variance(age), bounds=(0, 1)).x


def harmful_above(example):
    """The book's bound is that of a stress that removes every defect."""
    flawless = study(example, {"ess.severity": 1, "population.weak.shock_survival": 0})
    return burnin.plan(flawless).stages[0]["harmful_above"]


time, severity, count = decision("burn_in.duration"), decision("shock.severity"), decision("burn_in.max_failures")
by_life = under({"minimize": "mrl_loss"})
by_quantile = under({"minimize": "burn_in.duration", "subject_to": ["worst_case_mrl >= 1.25"]})

#: The example, the quantity, the figure as printed, and how to compute it.
FIGURES = [
    ("5.1", "age at which failure rates vary most", "0.4", most_varied),
    ("6.3", "bound on the burn-in", "0.5", time),
    ("6.4", "bound on the burn-in", "0.75", time),
    ("8.2", "burn-in", "1.59", time),
    ("8.2", "mission reliability", "0.277", best),
    ("8.3", "burn-in", "3.73", time),
    ("8.3", "repairs", "3.31", best),
    ("8.4", "burn-in", "1.32", time),
    ("8.4", "jobs completed", "7.31", best),
    ("8.5", "burn-in", "3.16", time),
    ("8.5", "cost", "-0.70", best),
    ("8.7", "burn-in", "0.41", time),
    ("8.7", "cost", "-3.68", best),
    ("8.8", "burn-in", "1.73", time),
    ("8.8", "cost", "-16.99", best),
    ("8.10", "burn-in", "4.95", time),
    ("8.10", "cost", "-6.48", best),
    ("8.11", "burn-in", "1", time),
    ("8.12", "burn-in, by failure rate", "1.10", time),
    ("8.12", "burn-in, by residual life", "0.8", by_life),
    ("8.12", "share of weak units removed", "0.85", lambda example: 1 - measure("escape_risk")(example)),
    ("8.13", "burn-in", "2.58", time),
    ("8.14", "burn-in, by failure rate", "1.11", time),
    ("8.14", "burn-in, by residual life", "0.74", by_life),
    ("8.14", "share shipped with a frailty above 1", "0.6", measure("weak_fraction")),
    ("8.15", "burn-in, by the quantile", "1.88", by_quantile),
    ("8.15", "burn-in, by the tail", "2.47", time),
    ("8.16", "failures forgiven", "4", count),
    ("8.18", "burn-in", "0.546", time),
    ("8.18", "failures forgiven", "0", count),
    ("8.18", "repairs", "6.6851112", best),
    ("9.1", "severity", "0.204", severity),
    ("9.2", "severity", "0.302", severity),
    ("9.4", "largest frailty that passes", "0.165", severity),
    ("9.4", "cost", "-19.63", best),
    ("9.6", "severity", "0.20", severity),
    ("9.6", "strong share shipped", "0.86", lambda example: 1 - measure("weak_fraction")(example)),
    ("9.7", "severity", "2.03", severity),
    ("9.8", "severity", "1.88", severity),
    ("9.9", "severity", "2.47", severity),
    ("9.10", "severity", "0.86", severity),
    ("9.10", "cost", "-23.46", best),
    ("10.1", "severity", "1.08", decision("ess.severity")),
    ("10.1", "mission reliability", "0.447", best),
    ("10.1", "bound on the severity", "8.13", lambda example: plan(example).stages[0]["harmful_above"]),
    ("10.2", "severity", "1.52", decision("ess.severity")),
    ("10.2", "mission reliability", "0.43", best),
    ("10.2", "bound on the severity", "3.11", harmful_above),
]

differ, agree = [], []
for example, quantity, printed, compute in FIGURES:
    value, decimals = compute(example), -Decimal(printed).as_tuple().exponent
    shown = round(value, max(decimals, 4))
    rows = agree if round(value, decimals) == float(printed) else differ
    rows.append(f"| [{example}](examples/{example}.toml) | {quantity} | {printed} | {shown} |")
print(f"Of {len(FIGURES)} printed figures, {len(agree)} agree to the last digit and {len(differ)} do not.")
for rows in (differ, agree):
    print("\n| example | quantity | printed | recomputed |\n| --- | --- | --- | --- |", *rows, sep="\n")

figure = Figure(figsize=(9.8, 3.7), layout="constrained")
for example, ax in zip(["8.5", "8.13"], figure.subplots(1, 2), strict=True):
    printed = next(float(row[2]) for row in FIGURES if row[:2] == (example, "burn-in"))
    ax.axvline(printed, color="black", linewidth=0.9, label="Printed optimum")
    plan(example).plot(ax=ax)
    ax.set_title(f"Example {example}", loc="left", fontsize=11, fontweight="bold")
figure.savefig(HERE / "picture.png", dpi=90)
