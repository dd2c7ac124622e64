"""Burn-in time of least cost for a Weibull life with a lognormal frailty."""

import math

MOST_MB = 300

SHAPE, SCALE, SIGMA = 0.6, 5e7, 1.5
ACCELERATION, LONGEST, MISSION = 50.0, 500.0, 8760.0
COST_PER_TIME, COST_PER_SCRAP, FAILURE_COST = 0.015, 10.0, 900.0


def with_burnin():
    """The whole job: build and check the study, search, and compute every measure and the baseline."""
    import burnin

    population = burnin.Population(
        life=burnin.Weibull(shape=SHAPE, scale=SCALE), frailty=burnin.Lognormal(mu=0, sigma=SIGMA)
    )
    oven = burnin.BurnIn(
        duration=burnin.Range(min=0, max=LONGEST),
        acceleration=ACCELERATION,
        cost_per_time=COST_PER_TIME,
        cost_per_scrap=COST_PER_SCRAP,
    )
    mission = burnin.Mission(duration=MISSION, failure_cost=FAILURE_COST)
    plan = burnin.plan(burnin.Study(population=population, screen=[oven], mission=mission))
    return list(plan.decisions.values()), plan.objective


def with_scipy():
    """Nested quad, a 50-point grid and a bounded minimiser.

    The density is written out with `math`, which is far quicker than calling scipy.stats inside quad.
    """
    from scipy import integrate

    from benchmarks.plain import minimise

    norm = SIGMA * math.sqrt(2 * math.pi)

    def survival(t):
        exposure = (t / SCALE) ** SHAPE
        return integrate.quad(
            lambda z: math.exp(-z * exposure - (math.log(z) / SIGMA) ** 2 / 2) / (z * norm), 0, math.inf
        )[0]

    def cost(duration):
        age = ACCELERATION * duration
        passing = survival(age)
        oven = integrate.quad(lambda t: survival(ACCELERATION * t), 0, duration)[0]
        screening = (COST_PER_TIME * oven + COST_PER_SCRAP * (1 - passing)) / passing
        return screening + FAILURE_COST * (1 - survival(age + MISSION) / passing)

    return minimise(cost, (0, LONGEST))
