"""Share two ovens among five products, and price more slots in each."""

from pathlib import Path

from matplotlib.figure import Figure

import burnin

HERE = Path(__file__).parent

allocation = burnin.allocate(burnin.load_line(HERE / "line.toml"))
print(allocation)

print("\n| product | oven | hours | field ppm | saving |\n| --- | --- | --- | --- | --- |")
for each in allocation.products:
    figures = f"{each['duration']:g} | {each['field_ppm']:,.0f} | {each['baseline_cost'] - each['cost']:,.0f}"
    print(f"| {each['name']} | {each['oven'] or 'none'} | {figures} |")

print("\n| 400 more slots in | saving by the oven's worth | saving when solved again |\n| --- | --- | --- |")
for oven, use in zip(burnin.load_line(HERE / "line.toml").oven, allocation.ovens, strict=True):
    larger = burnin.allocate(burnin.load_line(HERE / "line.toml", {f"oven.{oven.name}.slots": oven.slots + 400}))
    estimate = 400 * oven.hours * use["slot_hour_worth"]
    print(f"| {oven.name} | {estimate:,.0f} | {allocation.total_cost - larger.total_cost:,.0f} |")

figure = Figure(figsize=(9.8, 3.3), layout="constrained")
for name, ax in zip(["savings", "ovens"], figure.subplots(1, 2), strict=True):
    allocation.plot(name, ax=ax)
figure.savefig(HERE / "picture.png", dpi=90)
