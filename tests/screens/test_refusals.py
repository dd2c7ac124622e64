"""Input that makes no sense gets one message, with its place, cause and cure."""

import math

import pytest

import burnin
from tests.screens.shorthand import FIELD, cycling, ess, shock, uniform
from tests.support import between, exponential, plan

LIFE = {"life": exponential(1)}
BRITTLE = LIFE | {"strength": uniform(0, 1)}
WEAK = BRITTLE | {"weak": True, "weight": 0.1}
MIXED = {"component": [LIFE, WEAK]}
WEAR = {"mean_limit": 1, "field_increment": exponential(1)}

CASES = [
    (LIFE | {"strength": 0.9}, [], None, 'population: strength: 0.9 is not a distribution.*"shock_survival"'),
    (LIFE | {"shock_survival": uniform(0, 1)}, [], None, 'shock_survival: .*Give a distribution as "strength"'),
    (BRITTLE | {"shock_survival": 0.5}, [], None, "both say what a shock does. Keep one"),
    (LIFE | {"shock_survival": "1 - s"}, [shock(between(0, 3))], None, "screen 1: .* comes to -0.002 at s = 1.002"),
    (LIFE | {"shock_survival": "1 + s"}, [shock(between(0, math.inf))], None, "shock_survival: .* from 0 to 1"),
    (LIFE, [shock(1)], None, "screen 1: every unit is immune to shocks. Give"),
    (LIFE | {"wear": WEAR}, [shock(1)], None, 'screen 1: every unit is immune.*"screen_increment"'),
    (LIFE | {"wear": {"mean_limit": 1}}, [], None, "wear: no shock adds any wear. Give"),
    (LIFE | {"wear": WEAR | {"screen_scale": "1 - s"}}, [], None, "wear: screen_scale: .* 0 or more"),
    (BRITTLE, [shock(1, count=0)], None, "screen 1: count: 0 is out of range. Give a whole number of 1 or more"),
    (BRITTLE, [ess(1, 0.1)], None, "screen 1: .*no component is weak. Mark one"),
    ({"component": [LIFE, WEAK, WEAK]}, [ess(1, 0.1)], None, "screen 1: .*2 are weak.*Keep weak = true on one"),
    ({"component": [WEAK | {"weight": 1}]}, [ess(1, 0.1)], None, "screen 1: .*none is sound. Use"),
    (MIXED, [ess(between(0, 10), "s/5")], None, "screen 1: induces: .* comes to 1.002 at s = 5.01"),
    (MIXED, [ess(between(0, math.inf), "s/5")], None, "screen 1: induces: .* from 0 to 1"),
    (LIFE, [cycling()], None, "screen 1: this screen removes weak units, but there are none. Mark"),
    (MIXED, [cycling(detection=90)], None, "screen 1: detection: 90 is out of range. Give a number from 0 to 1"),
    (LIFE, [{"duration": 1, "max_failures": 2}], None, 'screen 1: max_failures: .*Add on_failure = "repair"'),
    (LIFE, [{"duration": 1, "cost_per_repair": 2}], None, "screen 1: cost_per_repair: .*Set on_failure"),
    (BRITTLE, [{"duration": 1, "shock_rate": 2}], None, r"screen 1: shock_rate: .*Add \[field_shocks\]"),
    (BRITTLE, [], {"rate": 1}, 'field_shocks: the key "magnitude" is missing'),
    (BRITTLE, [], FIELD | {"rate": "1 - t"}, 'field_shocks: rate: "1 - t" comes to -'),
    (LIFE | {"strength": burnin.Never()}, [], FIELD, "field_shocks: .* is endless. Leave it out"),
    (BRITTLE, [shock(2)], None, "screen: no unit survives the screens. Shorten them, or lower their stress"),
    (BRITTLE, [shock(between(2, 3)), {"duration": 1}], FIELD, "screen: no unit survives"),
    ({"component": [BRITTLE, WEAK]}, [ess(2, 0.1, count=3)], None, "screen: no unit survives"),
]


@pytest.mark.parametrize(("population", "screens", "field_shocks", "message"), CASES)
def test_refusal(population, screens, field_shocks, message):
    with pytest.raises(burnin.InputError, match=message):
        plan(population, *screens, field_shocks=field_shocks)
