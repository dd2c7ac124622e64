"""Reports, plots and frames, from the command line and from Python."""

import hashlib
import html
import io
import json
import math
import shutil
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import burnin
from tests.cli.running import run
from tests.report.studies import BOARD, HOSTILE, board, by_hand
from tests.support import ROOT

DATA = ROOT / "case_studies" / "life_test_to_plan" / "life_test.csv"
WEARING = {"life": burnin.Weibull(shape=3, scale=1000)}
AGE = {"kind": "age-replacement", "age": {"min": 0, "max": math.inf}, "planned_cost": 1, "failure_cost": 9}
LINE = """
durations = [24, 48]
product = [{ name = "a", study = "board.toml", volume = 100 }, { name = "b", study = "board.toml", volume = 10 }]
oven = [{ name = "hot", capacity = 3000 }]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "board.toml").write_text(BOARD)
    (tmp_path / "line.toml").write_text(LINE)
    return tmp_path


def text_of(path):
    return html.unescape(path.read_text(encoding="utf-8")).replace("\u00a0", " ")


def test_the_curves_match_the_closed_form():
    plan = burnin.plan(board())
    hours, cost = plan.plot().axes[0].lines[0].get_data()
    expected = np.array([by_hand(each) for each in hours])
    assert (hours[0], hours[-1]) == (0, 168)
    assert cost == pytest.approx(expected[:, 0], rel=1e-8)
    assert plan.plot("trade_off").axes[0].lines[0].get_ydata() == pytest.approx(expected[:, 1], rel=1e-8)
    best = plan.decisions["burn_in.duration"]
    for line, spent in zip(plan.plot("failure_rate").axes[0].lines, (0, 20 * best), strict=False):
        ages, rates = line.get_data()
        weak = 0.02 * np.exp(-(ages + spent) / 400)
        strong = 0.98 * np.exp(-(ages + spent) / 1e7)
        assert rates == pytest.approx((weak / 400 + strong / 1e7) / (weak + strong), rel=1e-6)
    ax = plan.plot("sensitivity").axes[0]
    row = [each.get_text() for each in ax.get_yticklabels()].index("mission failure cost")
    ends = [bars[row].get_x() + bars[row].get_width() for bars in ax.containers]
    assert ends == pytest.approx([by_hand(best, 720)[0], by_hand(best, 1080)[0]], rel=1e-5)


def test_plots_leave_matplotlib_alone_and_take_axes():
    plan, figure = burnin.plan(board()), Figure()
    before = repr(matplotlib.rcParams)
    assert plan.plot("failure_rate", ax=figure.add_subplot()) is figure
    assert plan.plot()._repr_png_().startswith(b"\x89PNG")
    assert repr(matplotlib.rcParams) == before
    with pytest.raises(burnin.InputError, match='Did you mean "trade_off"'):
        plan.plot("tradeoff")


def test_heavy_libraries_load_only_when_needed(folder):
    code = (
        "import sys, burnin; plan = burnin.plan(burnin.load_study('board.toml'))\n"
        "assert not {'matplotlib', 'jinja2', 'burnin.report'} & set(sys.modules)\n"
        "plan._repr_html_(); assert 'matplotlib' not in sys.modules\n"
        "plan.plot(); assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r}); {code}"], check=True)


def test_the_command_writes_what_reproduces_it(folder):
    status, out, _ = run("plan", "board.toml", "--set", "mission.failure_cost=500", "--report", "r.html", "--json")
    page = text_of(folder / "r.html")
    assert status == 0
    assert json.loads(out)["worthwhile"]
    assert "burnin plan board.toml --set mission.failure_cost=500" in page
    assert BOARD.strip() in page
    assert f"burnin {burnin.__version__}" in page
    assert hashlib.sha256((folder / "board.toml").read_bytes()).hexdigest() in page
    assert sorted(each.name for each in folder.iterdir()) == ["board.toml", "line.toml", "r.html"]


def test_the_savings_interval_matches_the_closed_form(folder):
    inputs = {"mission.failure_cost": burnin.Uniform(low=800, high=1000)}
    plan = burnin.plan(board({"burn_in.duration": 48}, uncertainty={"inputs": inputs}))
    expected = [by_hand(0, price)[0] - by_hand(48, price)[0] for price in (810, 990)]
    low, high = plan.uncertainty["saving_interval"]
    assert [low, high] == pytest.approx(expected, rel=0.01)
    plan.report("r.html")
    assert f"90% interval: {low:.3g} to {high:.3g}" in text_of(folder / "r.html")
    assert plan.to_frame().loc["total_cost", ["low", "high"]].tolist() == plan.intervals["measures"]["total_cost"]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (lambda: board({"goal.subject_to": "field_ppm <= 1"}), ["No plan meets", "It misses a limit"]),
        (lambda: board({"mission.failure_cost": 0.01}), ["Do not burn in", "worse than no burn-in"]),
        (lambda: board({"burn_in.duration": {"choices": [24]}}, mission={}), ["Failure rate before and after"]),
        (lambda: board({"burn_in.duration": {"min": 0, "max": math.inf}, "burn_in.cost_per_time": 0}), ["Burn in"]),
        (lambda: burnin.Study(population={"life": burnin.Weibull(shape=0.5, scale=9)}, policy=[AGE]), ["arrow"]),
        (lambda: burnin.Study(population={"life": burnin.Never()}), ["no screen"]),
        (
            lambda: board({"goal.minimize": "burn_in.duration", "goal.subject_to": "field_ppm <= 2000"}),
            ["Field failures per million against burn-in duration", "Price of meeting the limits"],
        ),
        (
            lambda: board({"burn_in.acceleration": {"choices": [5, 20]}, "goal.subject_to": "screen_yield >= 0.982"}),
            ["Two decisions together", "Hatched"],
        ),
    ],
)
def test_awkward_plans(study, words, folder):
    burnin.plan(study()).report("r.html")
    page = text_of(folder / "r.html")
    assert [each for each in words if each not in page] == []
    assert "NaN" not in page


def test_sensitivity_reaches_into_a_frailty():
    """With an exponential frailty of rate r and a unit hazard, the mission of length 1 fails 1 in r + 1."""
    units = {"life": burnin.Exponential(rate=1), "frailty": burnin.Exponential(rate=1)}
    study = burnin.Study(population=units, mission={"duration": 1, "failure_cost": 1})
    ax = burnin.plan(study).plot("sensitivity").axes[0]
    row = [each.get_text() for each in ax.get_yticklabels()].index("frailty rate")
    assert [bars[row].get_x() + bars[row].get_width() for bars in ax.containers] == pytest.approx([1 / 1.8, 1 / 2.2])


def test_a_comparison(folder):
    policies = [{"kind": "run-to-failure", "failure_cost": 9}, AGE]
    comparison = burnin.compare(burnin.Study(population=WEARING, policy=policies))
    frame = comparison.to_frame()
    assert frame["policy"].tolist() == ["age_replacement", "run_to_failure"]
    assert frame["cost_rate"][1] == pytest.approx(9 / (1000 * math.gamma(4 / 3)))
    assert [bar.get_width() for bar in comparison.plot().axes[0].patches] == frame["objective"].tolist()
    comparison.report("r.html")
    assert "Saving over the next policy" in text_of(folder / "r.html")


def test_a_fit(folder):
    assert run("fit", DATA, "--model", "weibull", "--report", "r.html")[0] == 0
    assert hashlib.sha256(DATA.read_bytes()).hexdigest() in text_of(folder / "r.html")
    fit = burnin.fit(DATA, "weibull", fix={"shape": 0.5})
    frame = fit.to_frame()
    assert frame.loc["scale", ["low", "high"]].tolist() == list(fit.intervals["scale"])
    dots, line = fit.plot().axes[0].lines
    assert dots.get_ydata()[-1] == pytest.approx(100 * 142 / 4000)
    assert line.get_ydata() == pytest.approx(-100 * np.expm1(-np.sqrt(line.get_xdata() / frame["estimate"]["scale"])))


def test_a_description():
    description = burnin.describe(burnin.Study(population=WEARING), [0, 10, 1000])
    assert description.to_frame()["survival"][1000] == pytest.approx(math.exp(-1))
    assert description.plot().axes[0].lines[0].get_ydata() == pytest.approx([0, 3e-7, 3e-3])
    assert "increasing" in description._repr_html_()


def test_an_allocation(folder):
    assert run("allocate", "line.toml", "--report", "r.html")[0] == 0
    page = text_of(folder / "r.html")
    assert all(each in page for each in (LINE.strip(), BOARD.strip(), "Use of the ovens", "study of a, b"))
    result = burnin.allocate(burnin.load_line("line.toml"))
    assert result.to_frame()["cost"].to_dict() == pytest.approx({"a": 100 * by_hand(24)[0], "b": 10 * by_hand(48)[0]})
    assert result.plot().axes[0].patches[0].get_width() == 100 * result.ovens[0]["utilisation"]
    assert run("allocate", "line.toml", "--set", "max_ppm=3000", "--report", "r.html")[0] == 3
    assert "Relax" in text_of(folder / "r.html")


def test_text_stays_text_in_figures_and_notebooks():
    plan = burnin.plan(board({"time_unit": "$\\frac{$", "burn_in.name": HOSTILE.replace(".", "").replace("板", "")}))
    plan.plot().savefig(io.BytesIO())
    assert "<img" not in plan._repr_html_()
    assert "&lt;img" in plan._repr_html_()


@pytest.mark.parametrize(
    "name",
    ["board.toml", "r.pdf", "missing/r.html", "folder.html", "link.html", "board.toml/r.html", "x" * 300 + ".html"],
)
@pytest.mark.parametrize("command", ["plan", "compare", "allocate", "fit"])
def test_a_bad_name_is_refused_before_the_input_is_used(command, name, folder):
    (folder / "board.toml").write_text("broken")
    (folder / "folder.html").mkdir()
    (folder / "link.html").hardlink_to("board.toml")
    status, out, err = run(command, "board.toml", "--report", name)
    assert (status, out) == (2, "")
    assert err.startswith(f"{name}: ")
    assert (folder / "board.toml").read_text() == "broken"


def test_data_are_never_overwritten(folder):
    shutil.copy(DATA, "data.html")
    (folder / "board.toml").write_text('population = { data = "other.csv", model = "weibull" }')
    for arguments in (
        ["plan", "board.toml", "--set", "population.data=data.html"],
        ["allocate", "line.toml", "--set", "product.a.study=data.html"],
        ["fit", DATA, "--save", "data.html"],
    ):
        assert "would overwrite" in run(*arguments, "--report", "data.html")[2]
    assert (folder / "data.html").read_bytes() == DATA.read_bytes()
