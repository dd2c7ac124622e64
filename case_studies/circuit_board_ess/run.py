"""Choose the swing and number of thermal cycles, and set the plan against a gentler and a harder one."""

from pathlib import Path

import burnin

HERE = Path(__file__).parent

plan = burnin.plan(burnin.load_study(HERE / "study.toml"))
print(plan)
print(f"A swing above {plan.stages[0]['harmful_above']:.0f} K leaves more bad joints than came in.")

print("\n| swing | best count | bad joints missed | field ppm | cost |\n| --- | --- | --- | --- | --- |")
for swing in (80, plan.decisions["ess.severity"], 180):
    other = burnin.plan(burnin.load_study(HERE / "study.toml", {"ess.severity": swing}))
    figures = "{escape_risk:.1%} | {field_ppm:,.0f} | {total_cost:.2f}".format(**other.measures)
    print(f"| {swing} K | {other.decisions['ess.count']} | {figures} |")

plan.plot("contour").savefig(HERE / "picture.png", dpi=110)
