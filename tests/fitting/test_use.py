"""A fit at work: as a population, as bootstrap replicates, and as a file."""

import json

import numpy as np
import pytest
from scipy import stats

import burnin
from tests.cli.running import run
from tests.fitting.simulating import coldness, histories, life_test, table, untidy
from tests.support import ROOT, close, plan, two_kinds, weibull

KEPT = ROOT / "tests" / "compatibility" / "fit_1.json"
LIMITED = two_kinds(burnin.Never(), weibull(0.7, 30), 0.1)
MIXED = two_kinds(weibull(3, 5000), weibull(0.7, 30), 0.2)


def oven_and_field(size=200):
    rng = np.random.default_rng(0)
    celsius = rng.choice([55, 125], size)
    lives = np.where(rng.random(size) < 0.3, 1000, np.inf) * rng.weibull(0.8, size)
    return untidy(lives * np.exp(0.5 * (coldness(celsius) - coldness(55))), rng, temperature_c=celsius)


def test_an_arrhenius_fit_moves_to_the_use_temperature_and_gives_a_burn_in_its_energy():
    population = burnin.FittedPopulation(data=oven_and_field(), model="arrhenius-weibull-lfp", use_temperature_c=40)
    fit = burnin.fit(oven_and_field(), "arrhenius-weibull-lfp")
    assert population.survival(900) == close(fit.population(use_temperature_c=40).survival(900), 1e-7)
    energy = fit.parameters["activation_energy_ev"]
    assert fit.acceleration[-1] == close(
        {"temperature_c": 125, "factor": np.exp(energy * (coldness(55) - coldness(125)))}
    )
    oven = {"model": "arrhenius", "use_temperature_c": 40, "stress_temperature_c": 125}
    measures = plan(population, {"duration": 24, "acceleration": oven}).measures
    assert measures["screen_yield"] == close(fit.population(use_temperature_c=125).survival(24), 1e-7)
    with pytest.raises(burnin.InputError, match="use_temperature_c"):
        burnin.FittedPopulation(data=oven_and_field(), model="arrhenius-weibull")


def test_a_frailty_fit_has_weak_units_and_the_repairs_of_its_process():
    data = histories(np.random.default_rng(0), 30, 0.8)
    population = burnin.FittedPopulation(data=data, model="power-law-process-gamma-frailty", weak_above=2)
    shape, scale, variance = population.fit.parameters.values()
    assert population.weak_fraction() == close(stats.gamma(1 / variance, scale=variance).sf(2))
    assert plan(population, mission={"duration": 700}).measures["expected_repairs"] == close((700 / scale) ** shape)
    alike = burnin.fit(data, "power-law-process-gamma-frailty", fix={"frailty_variance": 0})
    assert alike.population(weak_above=2).weak_fraction() == 0


@pytest.mark.parametrize(
    ("model", "data"),
    [
        ("weibull-lfp", lambda: life_test(LIMITED, 600, 2000)),
        ("weibull-mixture", lambda: life_test(MIXED, 300, 7000)),
        ("weibull", lambda: life_test(burnin.Weibull(shape=2, scale=100), 5000, 90)),
        ("arrhenius-weibull-lfp", lambda: oven_and_field(600)),
        ("power-law-process-gamma-frailty", lambda: histories(np.random.default_rng(0), 80, 0.8)),
        ("power-law-process", lambda: histories(np.random.default_rng(0), 1, 0.01, scale=50)),
    ],
)
def test_replicates_scatter_by_the_standard_errors(model, data):
    fit, rng = burnin.fit(data(), model), np.random.default_rng(0)
    replicates = [fit.resampled(rng) for _ in range(80)]
    for name, error in fit.standard_errors.items():
        logs = np.log([each.parameters[name] / fit.parameters[name] for each in replicates])
        assert 0.7 < logs.std() / (error / fit.parameters[name]) < 1.4
        assert abs(logs.mean()) < logs.std() / 2
    assert replicates[0] == fit.resampled(np.random.default_rng(0))
    assert all(each.log_likelihood < fit.log_likelihood for each in replicates)


def test_an_exponential_replicate_has_the_distribution_of_the_bayesian_bootstrap():
    """With two failures, at 1 and 3, the weighted mean is uniform between them."""
    fit, rng = burnin.fit(table([(1, "failed", 1), (3, "failed", 1)]), "exponential"), np.random.default_rng(0)
    assert stats.kstest([fit.resampled(rng).parameters["scale"] for _ in range(150)], stats.uniform(1, 2).cdf)[1] > 0.01


def test_replicates_keep_fixed_values_and_traits_and_can_leave_an_edge():
    data = life_test(burnin.Weibull(shape=2, scale=100), 40, 110, seed=1)
    keys = {"model": "weibull-lfp", "fix": {"shape": 2}, "data_acceleration": 1000, "job_time": 5}
    population, rng = burnin.FittedPopulation(data=data, **keys), np.random.default_rng(0)
    replicates = [population.in_the_field(population.fit.resampled(rng)) for _ in range(15)]
    weak = [each.component[1] for each in replicates]
    assert population.fit.held == ["weak_fraction"]
    assert min(each.weight for each in weak) < 0.99
    assert all(each.life.shape == 2 and 3e4 < each.life.scale < 3e5 for each in weak)
    assert all(each.job_time == 5 for each in replicates)


@pytest.mark.parametrize(
    ("model", "data"),
    [
        ("weibull-mixture", lambda: life_test(LIMITED, 200, 2000)),
        ("auto", lambda: histories(np.random.default_rng(0), 12, 0.8)),
    ],
)
def test_a_saved_fit_opens_whole(model, data, tmp_path):
    fit = burnin.fit(data(), model)
    fit.save(tmp_path / "fit.json")
    opened = burnin.load_fit(tmp_path / "fit.json")
    assert opened.to_dict() == fit.to_dict()
    assert opened.resampled(np.random.default_rng(0)).to_dict() == fit.resampled(np.random.default_rng(0)).to_dict()
    assert [path.name for path in tmp_path.iterdir()] == ["fit.json"]


def test_a_study_finds_a_saved_fit_beside_it_without_the_data(tmp_path):
    life_test(LIMITED, 200, 2000).to_csv(data := tmp_path / "test.csv", index=False)
    fitted = json.loads(run("fit", data, "--model", "weibull-lfp", "--save", tmp_path / "fit.json", "--json")[1])
    data.unlink()
    (study := tmp_path / "study.toml").write_text('[population]\nfit = "fit.json"\ndata_acceleration = 10')
    assert burnin.load_study(study).population.weak_fraction() == close(fitted["parameters"]["weak_fraction"])
    with pytest.raises(burnin.InputError, match='"model" has no effect'):
        burnin.load_study(study, {"population.model": "weibull"})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "has format 2"),
        (lambda text: text[:900], "cut short"),
        (lambda text: "[1]", "not a saved fit"),
        (lambda text: text.replace('"shape": 0', '"shape": 1', 1), "edited"),
        (lambda text: text.replace('"count": [', '"count": [1, '), "damaged"),
        (lambda text: text.replace('"held": []', '"held": 3'), "damaged"),
    ],
)
def test_a_spoilt_file_is_refused(spoil, message, tmp_path):
    (path := tmp_path / "fit.json").write_text(spoil(KEPT.read_text()))
    with pytest.raises(burnin.InputError, match=message):
        burnin.load_fit(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "fit.json").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(burnin.InputError, match="No space left"):
        burnin.load_fit(KEPT).save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
