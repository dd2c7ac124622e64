"""Plan with no screen, with each screen alone and with both."""

from pathlib import Path

from matplotlib.figure import Figure

import burnin

HERE = Path(__file__).parent

study = burnin.load_study(HERE / "study.toml")
shock, oven = study.screen
chains = {"no screen": [], "shock": [shock], "burn-in": [oven], "both": [shock, oven]}
plans = {name: burnin.plan(study.replaced(screen=screens)) for name, screens in chains.items()}
print(plans["both"])

print("\n| screen | volts | hours | yield | field ppm | cost |\n| --- | --- | --- | --- | --- | --- |")
for name, plan in plans.items():
    volts, hours = (plan.decisions.get(key, 0) for key in ("shock.severity", "burn_in.duration"))
    figures = "{screen_yield:.1%} | {field_ppm:,.0f} | {total_cost:.2f}".format(**plan.measures)
    print(f"| {name} | {volts:,} | {hours} | {figures} |")

ax = Figure(figsize=(5.6, 3), layout="constrained").add_subplot()
screening = [plan.measures["screen_cost"] for plan in plans.values()]
field = [plan.objective - plan.measures["screen_cost"] for plan in plans.values()]
ax.barh(list(plans), screening, color="#1f5fa8", label="screening and scrap")
bars = ax.barh(list(plans), field, left=screening, color="#b8c0cc", label="field failures")
ax.bar_label(bars, [f"{plan.objective:.2f}" for plan in plans.values()], padding=4)
ax.set_title("Each choice at its own optimum", loc="left", fontsize=11, fontweight="bold")
ax.set(xlabel="Cost per shipped unit", xmargin=0.1)
ax.invert_yaxis()
ax.spines[["top", "right"]].set_visible(False)
ax.legend(frameon=False, loc="lower right")
ax.figure.savefig(HERE / "picture.png", dpi=120)
