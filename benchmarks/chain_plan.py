"""Shock severity and burn-in time of least cost, for a mixture under field shocks."""

import math

MOST_MB = 500

#: For the strong and the weak units: share, Weibull life, Weibull strength.
KINDS = [(0.97, (2.5, 90000.0), (6.0, 100.0)), (0.03, (0.7, 300.0), (2.5, 45.0))]
FIELD_RATE, OVEN_RATE, MEAN_MAGNITUDE = 2e-4, 0.01, 12.0
HARDEST, LONGEST, ACCELERATION, MISSION = 90.0, 168.0, 20.0, 8760.0
COST_PER_SHOCK, COST_PER_TIME, COST_PER_SCRAP, FAILURE_COST = 0.3, 0.02, 40.0, 900.0


def with_burnin():
    import burnin

    def weibull(shape, scale):
        return burnin.Weibull(shape=shape, scale=scale)

    components = [{"weight": share, "life": weibull(*life), "strength": weibull(*u)} for share, life, u in KINDS]
    shock = burnin.Shock(
        severity=burnin.Range(min=0, max=HARDEST), cost_per_unit=COST_PER_SHOCK, cost_per_scrap=COST_PER_SCRAP
    )
    oven = burnin.BurnIn(
        duration=burnin.Range(min=0, max=LONGEST),
        acceleration=ACCELERATION,
        shock_rate=OVEN_RATE,
        cost_per_time=COST_PER_TIME,
        cost_per_scrap=COST_PER_SCRAP,
    )
    study = burnin.Study(
        population=burnin.Population(component=components),
        field_shocks=burnin.FieldShocks(rate=FIELD_RATE, magnitude=burnin.Exponential(scale=MEAN_MAGNITUDE)),
        screen=[shock, oven],
        mission=burnin.Mission(duration=MISSION, failure_cost=FAILURE_COST),
    )
    plan = burnin.plan(study)
    return list(plan.decisions.values()), plan.objective


def with_scipy():
    from scipy import integrate

    from benchmarks.plain import minimise

    def working(severity, age, shocks):
        """The share of started units that pass the shock, reach this age and survive this mean number of shocks."""

        def strong_enough(u, k, size):
            fatal = shocks * math.exp(-u / MEAN_MAGNITUDE)
            return k / size * (u / size) ** (k - 1) * math.exp(-((u / size) ** k) - fatal)

        return sum(
            share * math.exp(-((age / scale) ** shape)) * integrate.quad(strong_enough, severity, math.inf, strength)[0]
            for share, (shape, scale), strength in KINDS
        )

    def cost(severity, duration):
        age, shocks = ACCELERATION * duration, OVEN_RATE * duration
        passing = working(severity, age, shocks)
        oven = integrate.quad(lambda t: working(severity, ACCELERATION * t, OVEN_RATE * t), 0, duration)[0]
        screening = (COST_PER_SHOCK + COST_PER_TIME * oven + COST_PER_SCRAP * (1 - passing)) / passing
        return screening + FAILURE_COST * (
            1 - working(severity, age + MISSION, shocks + FIELD_RATE * MISSION) / passing
        )

    return minimise(cost, (0, HARDEST), (0, LONGEST))
