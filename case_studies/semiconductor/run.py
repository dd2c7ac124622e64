"""Fit oven and field data together, plan under the fit's uncertainty, and judge the plans by the simulation's truth."""

import runpy
from pathlib import Path

from matplotlib.figure import Figure

import burnin

HERE = Path(__file__).parent

plan = burnin.plan(burnin.load_study(HERE / "study.toml"))
print(plan)

simulation = runpy.run_path(str(HERE / "simulate.py"))
truth = simulation["truth"].replaced(activation_energy_ev=simulation["ENERGY_EV"])
[oven] = plan.study.screen

print("\n| plan | burn-in | screening cost | ppm by the fit | true ppm |\n| --- | --- | --- | --- | --- |")
for name, decisions in [
    ("trusts the fit", plan.uncertainty["nominal_decisions"]),
    ("allows for doubt", plan.decisions),
]:
    hours = decisions["burn_in.duration"]
    tables = {"screen": [oven.replaced(duration=hours)], "mission": plan.study.mission}
    fitted, true = (burnin.plan(burnin.Study(population=each, **tables)) for each in (plan.study.population, truth))
    ppm = f"{fitted.measures['field_ppm']:.0f} | {true.measures['field_ppm']:.0f}"
    print(f"| {name} | {hours} h | {fitted.measures['screen_cost']:.2f} | {ppm} |")

print("\n| parameter | fit | 90% interval |\n| --- | --- | --- |")
for name, row in plan.fit.to_frame().iterrows():
    estimate, low, high = (float(f"{row[key]:.3g}") for key in ("estimate", "low", "high"))
    print(f"| `{name}` | {estimate:,g} | {low:,g} to {high:,g} |")

figure = Figure(figsize=(9.8, 3.7), layout="constrained")
for name, ax in zip(["fit", "burn_in.duration"], figure.subplots(1, 2), strict=True):
    plan.plot(name, ax=ax)
figure.savefig(HERE / "picture.png", dpi=90)
