"""Choose the run-in and the most failures to forgive, and set that against simpler rules."""

from pathlib import Path

import burnin

HERE = Path(__file__).parent

plan = burnin.plan(burnin.load_study(HERE / "study.toml"))
print(plan)

hours, best = plan.decisions["burn_in.duration"], plan.decisions["burn_in.max_failures"]
print("\n| failures forgiven | sound ones scrapped | lemons shipped | repairs in the field | cost |")
print("| --- | --- | --- | --- | --- |")
for name, most in [("none", 0), (best, best), ("all", float("inf"))]:
    rule = {"burn_in.duration": hours, "burn_in.max_failures": most}
    measures = burnin.plan(burnin.load_study(HERE / "study.toml", rule)).measures
    figures = "{overkill_risk:.1%} | {escape_risk:.1%} | {expected_repairs:.1f} | {total_cost:,.0f}".format(**measures)
    print(f"| {name} | {figures} |")

plan.plot("contour").savefig(HERE / "picture.png", dpi=110)
