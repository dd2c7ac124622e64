"""Plan for the worst units, and set that against planning for the mean and for the worst at any price."""

from pathlib import Path

from matplotlib.figure import Figure

import burnin

HERE = Path(__file__).parent

study = burnin.load_study(HERE / "study.toml")
mean, worst = (burnin.plan(study.replaced(goal={"maximize": each})) for each in ("mean_residual_life", "tail_mrl"))
plan = burnin.plan(study)
print(plan)

print("\n| goal | burn-in | mean life | life of the worst 1% | fail in the mission |\n| --- | --- | --- | --- | --- |")
for name, each in [("longest mean life", mean), ("worst 1% last the mission", plan), ("worst 1% last longest", worst)]:
    lives = "{mean_residual_life:.0f} | {tail_mrl:.0f}".format(**each.measures)
    print(f"| {name} | {each.decisions['burn_in.duration']:g} | {lives} | {each.measures['field_ppm'] / 1e6:.1%} |")

figure = Figure(figsize=(9.8, 3.7), layout="constrained")
left, right = figure.subplots(1, 2)
mean.plot(ax=left)
plan.plot(ax=right)
left.set_title("Planning for the mean", loc="left", fontsize=11, fontweight="bold")
right.set_title("Planning for the worst 1%", loc="left", fontsize=11, fontweight="bold")
figure.savefig(HERE / "picture.png", dpi=90)
