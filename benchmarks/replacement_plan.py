"""Burn-in time and replacement age of least cost rate, for a mixture of two Weibull lives."""

import math

MOST_MB = 300

KINDS = [(0.985, 3.2, 140000.0), (0.015, 0.7, 400.0)]
LONGEST, OLDEST, ACCELERATION = 168.0, 300000.0, 30.0
COST_PER_TIME, COST_PER_SCRAP, PLANNED_COST, FAILURE_COST = 0.08, 180.0, 260.0, 4200.0


def with_burnin():
    import burnin
    import policies

    components = [{"weight": share, "life": burnin.Weibull(shape=k, scale=scale)} for share, k, scale in KINDS]
    oven = burnin.BurnIn(
        duration=burnin.Range(min=0, max=LONGEST),
        acceleration=ACCELERATION,
        cost_per_time=COST_PER_TIME,
        cost_per_scrap=COST_PER_SCRAP,
    )
    policy = policies.AgeReplacement(
        age=burnin.Range(min=1, max=OLDEST), planned_cost=PLANNED_COST, failure_cost=FAILURE_COST
    )
    plan = burnin.plan(burnin.Study(population=burnin.Population(component=components), screen=[oven], policy=[policy]))
    return list(plan.decisions.values()), plan.objective


def with_scipy():
    from scipy import integrate

    from benchmarks.plain import minimise

    def survival(t):
        return sum(share * math.exp(-((t / scale) ** k)) for share, k, scale in KINDS)

    def cost_rate(duration, age):
        start = ACCELERATION * duration
        passing = survival(start)
        oven = integrate.quad(lambda t: survival(ACCELERATION * t), 0, duration)[0]
        screening = (COST_PER_TIME * oven + COST_PER_SCRAP * (1 - passing)) / passing
        lasting = survival(start + age) / passing
        uptime = integrate.quad(survival, start, start + age)[0] / passing
        return (screening + PLANNED_COST * lasting + FAILURE_COST * (1 - lasting)) / uptime

    return minimise(cost_rate, (0, LONGEST), (1, OLDEST))
