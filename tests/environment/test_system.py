"""System lives and dependence, against closed forms, simulation and the model's theorems."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, special, stats

import burnin
from burnin import InputError
from burnin import environment as env
from tests.conformance import assert_conforms
from tests.support import ROOT, close, exponential, gamma, plan, weibull

UNIFORM = {"family": "uniform", "low": 0.5, "high": 2.5}
TWO_SITES = {"values": [0.5, 3], "weights": [0.7, 0.3]}
LOGNORMAL = {"family": "lognormal", "mu": 0, "sigma": 0.6}
any_environment = pytest.mark.parametrize("law", [gamma(3, 2), UNIFORM, TWO_SITES, LOGNORMAL])


def system(law, *components):
    return env.System(components=components or [weibull(0.8, 2), weibull(2, 1)], environment=law)


@pytest.mark.parametrize(
    "life",
    [
        env.Parallel(components=[weibull(0.5, 3), exponential(1)]),
        env.Parallel(components=[weibull(0.5, 3), weibull(2, 1), UNIFORM]),
        env.Parallel(components=[{"competing": [weibull(2, 1e9), exponential(1e-9)]}, weibull(0.3, 1e7)]),
        system(TWO_SITES).parallel,
        system(TWO_SITES).series,
    ],
)
def test_conforms(life):
    assert_conforms(life)


def test_parallel_is_exact_in_both_tails():
    life = env.Parallel(components=[exponential(1), exponential(2), exponential(3)])
    assert life.failure_probability(1e-30) == close(6e-90)
    assert life.hazard([0, 1e-30, 1e4, 1e200]).tolist() == close([0, 18e-60, 1, 1])
    assert life.cumulative_hazard(1e200) == close(1e200)
    assert env.Parallel(components=[weibull(0.5, 1), weibull(0.5, 4)]).hazard(0) == close(0.5)


@pytest.mark.parametrize("shared", [True, False])
def test_a_study_names_a_parallel_system(shared):
    life = {"family": "parallel", "components": [exponential(1), exponential(2)], "shared_frailty": shared}
    found = plan({"life": life, "frailty": gamma(2, 1)}, {"duration": 0.3}, mission={"duration": 1})

    def survival(t):
        if shared:
            return (1 + t) ** -2 + (1 + 2 * t) ** -2 - (1 + 3 * t) ** -2
        return (1 - np.log(np.exp(-t) + np.exp(-2 * t) - np.exp(-3 * t))) ** -2

    assert found.measures["mission_reliability"] == close(survival(1.3) / survival(0.3))


def test_a_repaired_system_keeps_its_environment():
    units = system(gamma(3, 2), exponential(1), exponential(2)).series
    policy = {"kind": "periodic-replacement", "interval": 2, "planned_cost": 1, "repair_cost": 1}
    assert plan(units, policy=[policy]).objective == close((1 + 1.5 * 3 * 2) / 2)


@any_environment
def test_simulated_systems_agree(law):
    model = system(law, weibull(0.8, 2), weibull(2, 1), {"hazard": "where(t < 1, 0.5, 2)"})
    lives = model.sample(20_000, rng=1)
    seen = [lives.min(axis=1) > 0.4, lives.max(axis=1) > 1.5, (lives > [0.2, 0.5, 0.1]).all(axis=1)]
    computed = [model.series.survival(0.4), model.parallel.survival(1.5), model.joint_survival([0.2, 0.5, 0.1])]
    assert computed == pytest.approx(np.mean(seen, axis=1), abs=0.013)
    ranks = model.rank_correlations()
    assert ranks["kendall"] == pytest.approx(stats.kendalltau(*lives.T[:2]).statistic, abs=0.02)
    assert ranks["spearman"] == pytest.approx(stats.spearmanr(*lives.T[1:]).statistic, abs=0.025)
    assert model.moment([0.5, 1, 0]) == close(np.mean(lives[:, 0] ** 0.5 * lives[:, 1]), 0.04)


@any_environment
def test_sharing_makes_lives_positively_dependent(law):
    model, t = system(law), np.geomspace(0.05, 3, 7)
    for name, (least, most) in model.bounds(t).items():
        reliability = getattr(model, name).survival(t)
        assert np.all((least < reliability) & (reliability < most))
    assert np.all(np.diff(model.conditional_hazard(0, [0.5, t])) < 0)
    assert np.all(model.cross_ratio([t, 0.3]) > 1)
    assert model.cause_density(0, t) + model.cause_density(1, t) == close(model.series.density(t))
    marginals = [each.survival(t) for each in model.marginals]
    assert model.copula(marginals) == close(model.series.survival(t))
    assert model.series.survival(age := model.crossing()) == close(model.laboratory.survival(age))


def test_each_failure_raises_a_gamma_environments_shape_by_one():
    model = system(gamma(2, 3), exponential(1), exponential(2), exponential(3))
    assert model.conditional_hazard(2, [0.1, 0.2, 0.5], failed=[0, 1]) == close(3 * (2 + 2) / (3 + 2))


def test_crossing_where_there_is_none():
    assert [system(law).crossing() for law in (gamma(2, 2), gamma(1, 2), 1)] == [0, 0, 0]
    assert [system(law).crossing() for law in (2, {**UNIFORM, "low": 1})] == [np.inf, np.inf]


@pytest.mark.parametrize("shape", [0.1, 1, 1e4])
def test_kendalls_tau_of_a_gamma_environment(shape):
    assert system(gamma(shape, 1)).rank_correlations()["kendall"] == close(1 / (2 * shape + 1))


@pytest.mark.parametrize(("shape", "eta"), [(2.05, 1), (4.1, 0.5), (0.7, 3), (1000, 1), (2, 1), (3.9, 0.5), (0.9, 1)])
def test_moments_up_to_where_they_turn_infinite(shape, eta):
    model = system(gamma(shape, 1), weibull(eta, 1e9), weibull(eta, 5))
    if shape > 2 / eta:
        assert model.moment([2, 0]) == close(1e18 * special.gamma(1 + 2 / eta) / special.poch(shape - 2 / eta, 2 / eta))
        assert 0 < model.moments().correlation[0, 1] < env.correlation_limit(eta)
    else:
        assert model.moment([2, 0]) == np.inf
        assert np.isnan(model.moments().correlation).all()


@pytest.mark.parametrize(
    ("model", "keys"),
    [("gumbel-1", {"dependence": 0.3}), ("gumbel-2", {"dependence": -0.8}), ("common-shock", {"shock_rate": 0.7})],
)
def test_correlations_of_pairs_follow_hoeffding(model, keys):
    law, t = env.bivariate(model, rates=(1, 2), **keys), np.linspace(0, 20, 801)
    means = [integrate.simpson(each, x=t) for each in (law.survival(t, 0), law.survival(0, t))]
    product = integrate.simpson(integrate.simpson(law.survival(t[:, None], t), x=t), x=t)
    assert law.correlation() == pytest.approx(product / np.prod(means) - 1, abs=1e-3)


def test_densities_of_pairs():
    freund = env.bivariate("freund", rates=(1, 2), rates_after=(3, 4))
    assert freund.density(0.7, 0.3) == close(2 * np.exp(-3 * 0.3) * 3 * np.exp(-3 * 0.4))
    downton = env.bivariate("downton", rates=(1, 2), dependence=0.9)
    assert integrate.quad(lambda y: downton.density(100, y), 0, 200, epsabs=0)[0] == close(np.exp(-100))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: system({"values": [1, 2], "weights": [0.5]}), "environment: the weights do not fit"),
        (lambda: system(-1), "environment: -1 is out of range"),
        (lambda: system(2, {"hazard": "z*t"}), "without z"),
        (lambda: env.Parallel(components=[]), "the list is empty"),
        (lambda: system(2).joint_survival([1]), "ages: give a list of 2"),
        (lambda: system(2).joint_survival([[1, 2], [1, 2, 3]]), "differ in length"),
        (lambda: system(2).cause_density(2, 1), "from 0 to 1"),
        (lambda: system(2).conditional_hazard(0, [1, 1], failed=[0]), "once it has failed"),
        (lambda: system(2, UNIFORM, UNIFORM).cross_ratio([1, 3]), "no system reaches"),
        (lambda: system(gamma(0.02, 1)).copula([0.001, 0.5]), "too large to compute"),
        (lambda: env.bivariate("gumbel-1", rates=(1, 1), dependence=2), "dependence: 2 is out of range"),
        (lambda: env.bivariate("dowton", rates=(1, 1)), 'Did you mean "downton"'),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/shared-environment*.md"))
    for name in env.__all__:
        assert getattr(env, name).__doc__
        assert f"`{name}" in manual
        assert name not in burnin.__all__


def test_naming_the_family_loads_no_reader_and_no_plots():
    code = "import sys, burnin.environment; sys.exit(bool({'pandas', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
