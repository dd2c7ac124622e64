"""A board whose costs have a closed form, and a way to vary it."""

import math
import tomllib

import burnin
from burnin.study.varying import varied

HOSTILE = """</script></svg><img src=x onerror="window.hacked=1"> $\\frac{$ {{ 7*7 }} <!-- & '板'"""

BOARD = """
title = "Board"
time_unit = "h"

[[population.component]]
name = "strong"
life = { family = "exponential", scale = 1e7 }

[[population.component]]
name = "weak"
weak = true
weight = 0.02
life = { family = "exponential", scale = 400 }

[[screen]]
kind = "burn-in"
duration = { min = 0, max = 168 }
acceleration = 20
billing = "slot"
cost_per_time = 0.02

[mission]
duration = 8760
failure_cost = 900
"""


def by_hand(hours, failure_cost=900):
    """The cost per shipped unit, and the field ppm."""
    passed = {scale: weight * math.exp(-20 * hours / scale) for scale, weight in ((1e7, 0.98), (400, 0.02))}
    shipped = sum(passed.values())
    failing = sum(weight * -math.expm1(-8760 / scale) for scale, weight in passed.items()) / shipped
    return 0.02 * hours / shipped + failure_cost * failing, 1e6 * failing


def board(overrides=None, **tables):
    return varied(burnin.Study(**tomllib.loads(BOARD) | tables), overrides or {})
