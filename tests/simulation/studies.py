"""Small studies that between them use every screen, policy and warranty."""

import burnin
from tests.support import between, exponential, gamma, two_kinds, weibull

OVEN = {"kind": "burn-in", "duration": 0.1, "acceleration": 2, "cost_per_time": 3, "cost_per_scrap": 2}
MISSION = {"duration": 1.2, "failure_cost": 9, "repair_cost": 2, "replacement_cost": 4, "success_gain": 1}
PRICES = {"planned_cost": 1, "planned_downtime": 0.01}
FAILURES = {"failure_cost": 7, "failure_downtime": 0.1}
REPAIRS = {"repair_cost": 2, "repair_downtime": 0.03}
AGEING = "0.2 + 0.7*t/(1 + t)"
SHOCKS = {"rate": "1 + t", "magnitude": exponential(1.0)}


def mixture(strong=(), weak=()):
    return two_kinds(weibull(2.5, 2.0), weibull(1.2, 0.7), 0.3, strong, weak)


def frail(**keys):
    return burnin.Population(life=weibull(2.0, 1.5), frailty=gamma(5, 5), weak_above=1.4, **keys)


def minor(share=AGEING):
    return mixture().replaced(catastrophic_probability=share)


def strengths(**keys):
    return mixture({"strength": weibull(3, 3.0)}, {"strength": weibull(1.5, 1.0)}).replaced(**keys)


def worn():
    wear = {"screen_increment": gamma(2, 4), "field_increment": gamma(2, 3), "field_kill_probability": "0.1/(1 + t)"}
    return mixture({"wear": {**wear, "mean_limit": 8}}, {"wear": {**wear, "mean_limit": 1.5}, "shock_survival": 0.9})


def study(population, *screens, policy=None, **tables):
    keys = {"screen": screens or [OVEN], "mission": MISSION, "policy": [policy] if policy else [], **tables}
    return {"population": population, **keys}


def oven(**keys):
    return {**OVEN, "duration": 0.4, **keys}


def shock(kind="shock", **keys):
    return {"kind": kind, "severity": 0.6, "cost_per_unit": 0.1, "cost_per_scrap": 2, **keys}


ACCELERATIONS = {
    "time-map": {"model": "time", "age": "t + 2*t**2"},
    "proportional": {"model": "proportional", "factor": 2.0},
    "additive": {"model": "additive", "hazard": "0.3 + t"},
}
MODES = {
    "scrap": {},
    "slot": {"billing": "slot"},
    "repair": {"on_failure": "repair", "cost_per_repair": 1.5},
    "count-rule": {"on_failure": "repair", "cost_per_repair": 1.5, "max_failures": 1},
    "repair-minor": {"on_failure": "repair-minor", "cost_per_repair": 1.5},
}
ARRHENIUS = {"model": "arrhenius", "use_temperature_c": 40, "stress_temperature_c": 60}
CYCLING = {"kind": "temperature-cycling", "cycles": 3, "range_k": 80, "rate_k_per_min": 5, "cost_per_cycle": 0.2}
VIBRATION = {"kind": "random-vibration", "minutes": 5, "level_grms": 6, "cost_per_minute": 0.1, "cost_per_scrap": 3}
REPLACING = {
    "run-to-failure": {**FAILURES, **REPAIRS},
    "age-replacement": {"age": 1.3, **PRICES, **FAILURES, **REPAIRS},
    "periodic-replacement": {"interval": 1.8, **PRICES, **REPAIRS},
    "block-replacement": {"interval": 1.8, **PRICES, **FAILURES},
}
IMPERFECT = {"kind": "imperfect-repair", "interval": 2.0, "age_factor": 0.4, **PRICES, **REPAIRS}
PREVENTIVE = {
    "kind": "preventive-maintenance",
    **{"interval": 0.7, "count": 3, "age_factor": 0.4, "maintenance_cost": 0.3, "maintenance_downtime": 0.02},
    **PRICES,
    **REPAIRS,
}
IN_MISSION = {"kind": "mission-maintenance", "interval": 0.4, "age_factor": 0.5, "maintenance_cost": 0.3}
WARRANTIES = {
    "free-replacement": {"unit_cost": 5},
    "renewing": {"unit_cost": 5},
    "pro-rata": {"price": 20},
    "minimal-repair": {},
}

STUDIES = {
    **{
        f"{mode} {name}": study(minor(), oven(acceleration=acceleration, **MODES[mode]))
        for name, acceleration in ACCELERATIONS.items()
        for mode in ("scrap", "count-rule", "repair-minor")
    },
    **{
        f"{mode} oven shocks on {name}": study(
            units.replaced(catastrophic_probability=AGEING), shock(), oven(shock_rate=3, **keys), field_shocks=SHOCKS
        )
        for name, units in (("strengths", strengths()), ("wear", worn()))
        for mode, keys in MODES.items()
        if name == "strengths" or mode in ("count-rule", "repair-minor")
    },
    "own activation energies": study(frail(activation_energy_ev="0.2 + 0.1*z"), oven(acceleration=ARRHENIUS)),
    "ess on strengths": study(
        strengths(), OVEN, shock("ess", count=3, induces="0.2*s"), oven(name="last"), field_shocks=SHOCKS
    ),
    "ess on wear": study(worn(), shock("ess", count=3, induces=0.1), shock(count=2), field_shocks=SHOCKS),
    "ess on a frailty": study(frail(shock_survival="exp(-0.3*z*s)"), OVEN, shock("ess", count=2, induces=0.1)),
    "strength within a frailty": study(
        frail(strength={"cumulative_hazard": "z*(s/2)**2"}), shock(), field_shocks=SHOCKS, mission={}
    ),
    "precipitation": study(mixture(), {**CYCLING, "detection": 0.6}, OVEN, {**VIBRATION, "detection": 0.8}),
    "income, jobs and losses": study(
        strengths(),
        field_shocks=SHOCKS,
        risk={},
        mission={"duration": gamma(4, 4), "gain_per_time": "3/(1 + t)", "job_time": 0.3},
    ),
    **{
        f"{kind} at a discount of {rate}": study(minor(), policy={"kind": kind, "discount_rate": rate, **keys})
        for kind, keys in REPLACING.items()
        for rate in (0, 0.4)
    },
    **{
        f"{kind} under shocks": study(
            worn().replaced(catastrophic_probability=AGEING),
            policy={"kind": kind, "discount_rate": 0.2, **keys},
            field_shocks=SHOCKS,
        )
        for kind, keys in REPLACING.items()
        if kind in ("age-replacement", "block-replacement")
    },
    "age replacement never": study(
        minor(0.5), policy={**REPLACING["age-replacement"], "kind": "age-replacement", "age": float("inf")}
    ),
    "block replacement never": study(
        two_kinds(exponential(1.0), exponential(3.0), 0.3),
        policy={**REPLACING["block-replacement"], "kind": "block-replacement", "interval": between(0, float("inf"))},
    ),
    **{
        f"{model} on the {unit} unit": study(mixture(), policy={**IMPERFECT, "model": model, "unit": unit})
        for model in ("kijima-1", "kijima-2", "brown-proschan")
        for unit in ("same", "swapped")
    },
    **{
        f"{policy['kind']} on the {unit} unit of {name}": study(units, policy={**policy, "unit": unit}, **tables)
        for policy in (PREVENTIVE, IN_MISSION)
        for unit in ("same", "swapped")
        for name, units, tables in (
            ("a mixture", mixture(), {}),
            ("a frailty", frail(), {"mission": {"duration": 1.2, "failure_cost": 9}}),
            ("a worn mixture", worn(), {"field_shocks": {"rate": 2}}),
        )
        if policy is PREVENTIVE or name == "a mixture"
    },
    "income under maintenance": study(
        mixture(),
        VIBRATION,
        policy={**IN_MISSION, "unit": "same"},
        mission={"duration": 1.2, "gain_per_time": "3/(1 + t)", "job_time": 0.3},
    ),
    **{
        f"{kind} warranty": study(mixture(), warranty={"kind": kind, "duration": 1.1, "claim_cost": 2, **keys})
        for kind, keys in WARRANTIES.items()
    },
}
