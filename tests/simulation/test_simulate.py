"""What a simulation says when it cannot tell, its seeds and blocks, and the command."""

import json
import math
import pickle

import numpy as np
import pytest

import burnin
from burnin.simulation.process import BLOCK, blocks, play_block
from burnin.study.figures import Figures
from burnin.study.option import Option
from burnin.study.simulating import process_of
from tests.cli.running import run
from tests.simulation.studies import IN_MISSION, REPLACING, SHOCKS, frail, mixture, oven, shock, study
from tests.support import between, board, close, exponential, gamma, two_kinds, weibull

CONSTANT = two_kinds(exponential(1), exponential(3), 0.3)


def simulate(*parts, units=4000, seed=1, **tables):
    return burnin.simulate(burnin.Study(**study(*parts, **tables)), units=units, seed=seed)


def policy(kind, **keys):
    return {"kind": kind, **REPLACING[kind], **keys}


class Overhaul(burnin.Policy):
    kind = "overhaul"
    interval: burnin.Period = 1.0
    repair_cost: burnin.Price = 2.0

    def cycle(self, units):
        return burnin.Cycle(uptime=self.value("interval"), events={"repair": units.repairs(self.value("interval"))})


class Played(Overhaul):
    def play(self, fleet):
        for failed in fleet.failures(self.value("interval")):
            fleet.record("repair", failed)


class Mistaken(Played):
    """Counts repairs from the mixture's own cumulative hazard."""

    def cycle(self, units):
        return super().cycle(units.swapped())


def test_a_policy_without_play_is_reported_as_not_simulated():
    result = simulate(mixture(), policy=Overhaul())
    assert result.not_simulated == {"cost_rate": 'the policy "overhaul" has no method play'}
    assert result.measures["field_ppm"]["verdict"] == "agrees"


def test_a_wrong_formula_is_caught():
    assert simulate(mixture(), policy=Played()).measures["cost_rate"]["verdict"] == "agrees"
    result = simulate(mixture(), policy=Mistaken())
    assert not result.agrees
    assert "differ from the computed cost_rate by more" in str(result)
    assert any(each.startswith("cost_rate is computed as") for each in result.warnings)


def test_the_standard_error_of_a_share_is_binomial_in_the_units_shipped():
    measures = simulate(mixture(), oven()).measures
    shipped, weak = 4000 * measures["screen_yield"]["simulated"], measures["weak_fraction"]["simulated"]
    assert measures["weak_fraction"]["standard_error"] == close(math.sqrt(weak * (1 - weak) / shipped * 4000 / 3999))


def test_a_rare_event_comes_with_the_units_that_would_show_it():
    result = simulate(burnin.Population(life=exponential(1e-6)), oven(duration=0), mission={"duration": 3})
    entry = result.measures["field_ppm"]
    assert (entry["simulated"], entry["verdict"], entry["units_needed"]) == (0, "too rare", 34_000_000)
    assert result.agrees
    assert any("34,000,000 units would do" in each for each in result.warnings)


def test_an_unseen_kind_of_unit_is_not_blamed_on_the_engine():
    result = simulate(two_kinds(exponential(1e-3), exponential(1e5), 1e-6), oven(duration=0))
    assert result.measures["expected_repairs"]["verdict"] == "unsettled"
    assert result.measures["expected_repairs"]["units_needed"] == pytest.approx(1e8, rel=0.11)


def test_a_sample_of_which_nothing_ships_checks_nothing():
    result = simulate(CONSTANT, oven(duration=10))
    assert {each["verdict"] for each in result.measures.values()} == {"too rare"}
    assert result.to_dict()["measures"]["field_ppm"]["simulated"] is None


def test_units_that_never_fail_show_an_infinite_mean():
    units = two_kinds({"family": "never"}, weibull(0.5, 1), 0.1)
    measures = simulate(units, policy=policy("run-to-failure")).measures
    assert (measures["mean_residual_life"]["simulated"], measures["cost_rate"]["simulated"]) == (math.inf, 0)


@pytest.mark.parametrize("shape", [0.8, 1.2])
def test_a_heavy_tail_is_not_passed_off_as_checked(shape):
    result = simulate(burnin.Population(life=exponential(1), frailty=gamma(shape, 1)), policy=policy("run-to-failure"))
    for name in ("mean_residual_life", "cost_rate"):
        assert "infinite" in result.not_simulated[name] if shape < 1 else result.measures[name]["verdict"] == "unsteady"


def test_a_cycle_that_never_ends_is_given_up_unless_it_is_discounted():
    endless = policy("run-to-failure", discount_rate=2.0)
    result = simulate(CONSTANT.replaced(catastrophic_probability=0), policy=endless)
    assert result.measures["cost_rate"]["verdict"] == "agrees"
    assert "too many failures" in result.not_simulated["availability"]


def test_never_replacing_a_repaired_unit_is_checked_at_a_long_interval():
    result = simulate(CONSTANT, policy=policy("periodic-replacement", interval=between(0, math.inf)))
    assert (result.stand_ins, result.decisions) == (["periodic_replacement.interval"], {result.stand_ins[0]: 5})
    assert result.measures["cost_rate"]["verdict"] == "agrees"
    assert "stand-in" in str(result)


def test_the_time_unit_changes_nothing():
    def measures(scale):
        units = two_kinds(weibull(2.5, 2 * scale), gamma(0.7, 1 / scale), 0.3)
        rule = policy("block-replacement", interval=1.8 * scale)
        screen = {"kind": "burn-in", "duration": 0.1 * scale}
        return simulate(units, screen, policy=rule, mission={"duration": scale}).measures

    hours, years = measures(1e9), measures(1e-6)
    assert hours["field_ppm"]["simulated"] == years["field_ppm"]["simulated"]
    for key in ("simulated", "standard_error"):
        assert hours["cost_rate"][key] * 1e15 == close(years["cost_rate"][key])


def test_a_block_depends_on_its_arguments_alone():
    units = frail(strength=weibull(2, 3)).replaced(life={"hazard": "0.5 + t"})
    keys = study(units, shock(), field_shocks=SHOCKS, mission={})
    with np.errstate(all="ignore"):
        process = process_of(Figures(Option(burnin.Study(**keys), None, True)))
    (first, one), (second, other) = blocks(BLOCK + 500, 7)
    assert (first, second) == (BLOCK, 500)
    tally = play_block(process, 500, other)
    assert tally == play_block(process, 500, other) == play_block(*pickle.loads(pickle.dumps((process, 500, other))))
    assert tally != play_block(process, 500, one)


def test_blocks_add_up():
    result = simulate(board(), oven(duration=100), units=2 * BLOCK + 1, mission={})
    entry = result.measures["screen_yield"]
    assert entry["standard_error"] == close(math.sqrt(entry["simulated"] * (1 - entry["simulated"]) / (2 * BLOCK)))
    assert entry["verdict"] == "agrees"


def test_maintenance_does_not_silently_drop_the_age_from_a_burn_in():
    with pytest.raises(burnin.InputError, match="age that a burn-in adds"):
        simulate(mixture(), policy={**IN_MISSION, "unit": "same"}, mission={"duration": 1, "gain_per_time": "1/(1+t)"})


@pytest.mark.parametrize("keys", [{"units": 1}, {"units": 2.5}, {"units": math.inf}, {"seed": -1}, {"seed": "1"}])
def test_bad_arguments(keys):
    with pytest.raises(burnin.InputError, match=f"^{next(iter(keys))}: .* Give a whole number"):
        simulate(mixture(), **keys)


def test_the_command(tmp_path):
    path = tmp_path / "study.toml"
    run("init", path)
    arguments = ("simulate", path, "--units", "5e3", "--seed", 3, "--set", "burn_in.duration=48")
    status, output, _ = run(*arguments, "--json")
    loaded = burnin.load_study(path, {"burn_in.duration": 48})
    result = burnin.simulate(loaded, units=5000, seed=3)
    assert (status, json.loads(output)) == (0, result.to_dict())
    assert {name: each["computed"] for name, each in result.measures.items()} == burnin.plan(loaded).measures
    assert run(*arguments)[1].startswith(str(result))
    assert run("simulate", path, "--units", "many")[::2] == (
        2,
        '--units: "many" is not a number. Write it like 50000 or 1e6.\n',
    )
    assert run(*arguments, "--set", 'goal.subject_to=["screen_yield >= 0.9999999"]')[0] == 3
