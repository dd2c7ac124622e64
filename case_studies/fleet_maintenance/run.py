"""Rank the policies with and without a run-in, and ask whether the winner survives dearer visits."""

from pathlib import Path

import burnin

HERE = Path(__file__).parent
FLEET_HOURS_A_YEAR = 2000 * 8760

comparison = burnin.compare(burnin.load_study(HERE / "study.toml"))
print(comparison)

table = comparison.to_frame()
yearly = table.pivot(index="policy", columns="screened", values="cost_rate").sort_values(True) * FLEET_HOURS_A_YEAR
print("\n| policy | a year, with no run-in | with its best run-in | saved |\n| --- | --- | --- | --- |")
for policy, plain, screened in yearly.itertuples():
    print(f"| `{policy}` | {plain:,.0f} | {screened:,.0f} | {1 - screened / plain:.1%} |")

print("\n| price of a fan changed by the calendar | best policy |\n| --- | --- |")
for price in (280, 300):
    plan = burnin.plan(burnin.load_study(HERE / "study.toml", {"block_replacement.planned_cost": price}))
    print(f"| {price} | `{plan.policy}` |")

comparison.plot("ranking").savefig(HERE / "picture.png", dpi=120)
