"""Simulated life data, and their likelihood written again with SciPy's distributions."""

import numpy as np
import pandas as pd
from scipy import stats

CHECKS = np.array([0, 2, 10, 40, 150, 400, 800, 1500, 2500, 4000])


def coldness(celsius):
    return 1 / (8.617333262e-5 * (celsius + 273.15))


def table(rows, columns="time status count"):
    return pd.DataFrame(rows, columns=columns.split())


def life_test(population, units, end, seed=0):
    """Simulated, with a tenth of the units withdrawn early."""
    rng = np.random.default_rng(seed)
    lives, stops = population.sample(units, rng), np.minimum(end, rng.uniform(0, 10 * end, units))
    return pd.DataFrame({"time": np.minimum(lives, stops), "status": np.where(lives < stops, "failed", "censored")})


def untidy(lives, rng, **columns):
    """Every kind of row: half of the failures found at a check, a third of the units first seen at age 10."""
    size = len(lives)
    data = pd.DataFrame({"time": np.minimum(lives, 4000), "status": np.where(lives < 4000, "failed", "censored")})
    data = data.assign(entry=10.0 * (rng.random(size) < 1 / 3), count=rng.integers(1, 3, size), **columns)
    found, check = (lives < 4000) & (rng.random(size) < 0.5), np.searchsorted(CHECKS, data.time)
    data["time_upper"] = np.where(found, CHECKS[check], np.nan)
    data.loc[found, "time"], data.loc[found, "status"] = CHECKS[check - 1][found], "interval"
    return data[lives > data.entry].reset_index(drop=True)


def law(values, prefix, data):
    """One life at each row's temperature; the reference is the lowest."""
    stretch = 1.0
    if "activation_energy_ev" in values:
        colder = coldness(data.temperature_c.to_numpy()) - coldness(data.temperature_c.min())
        stretch = np.exp(values["activation_energy_ev"] * colder)
    if prefix + "mu" in values:
        return stats.lognorm(values[prefix + "sigma"], scale=np.exp(values[prefix + "mu"]) * stretch)
    return stats.weibull_min(values.get(prefix + "shape", 1), scale=values[prefix + "scale"] * stretch)


def columns(data):
    names = {"time": 0, "time_upper": np.nan, "entry": 0, "count": 1, "status": ""}
    return [np.asarray(data[name]) if name in data else np.full(len(data), blank) for name, blank in names.items()]


def log_likelihood(values, data):
    time, upper, entry, count, status = columns(data)
    weights = {name.removesuffix("fraction"): value for name, value in values.items() if name.endswith("_fraction")}
    rest, variance = 1 - sum(weights.values()), values.get("frailty_variance")
    mixed = any(name.startswith("strong_") for name in values)
    weights = weights | {"strong_": rest} if mixed else {"": values.get("weak_fraction", 1)}
    lives = [(weight, law(values, prefix, data)) for prefix, weight in weights.items()]

    def survival(t):
        plain = sum(weight * life.sf(t) for weight, life in lives) + 1 - sum(weights.values())
        return (1 - variance * lives[0][1].logsf(t)) ** (-1 / variance) if variance else plain

    with np.errstate(all="ignore"):
        density = sum(weight * life.pdf(time) for weight, life in lives)
        if variance:
            density = np.exp(lives[0][1].logpdf(time) - lives[0][1].logsf(time)) * survival(time) ** (1 + variance)
        chance = np.where(status == "interval", survival(time) - survival(upper), survival(time))
        return count @ np.log(np.where(status == "failed", density, chance) / survival(entry))


def grouped_log_likelihood(values, data):
    """For rows that share a unit's frailty, which is integrated out on a fine grid."""
    time, upper, entry, count, status = (column[:, None] for column in columns(data))
    life, variance = law(values, "", data), values.get("frailty_variance")
    z, prior = np.ones(1), np.ones(1)
    if variance:
        z = np.exp(np.arange(-45, 6, 0.125))
        prior = stats.gamma(1 / variance, scale=variance).pdf(z) * z * 0.125
    with np.errstate(all="ignore"):
        start, end, entered = (-life.logsf(each[:, 0])[:, None] * z for each in (time, upper, entry))
        log_rate = (life.logpdf(time[:, 0]) - life.logsf(time[:, 0]))[:, None] + np.log(z)
        kinds = [status == "failed", status == "interval"]
        if (status == "end").any():
            terms, given = np.where(kinds[0], log_rate, entered - start), 0 * start
        else:
            terms, given = np.select(kinds, [log_rate, np.log(-np.expm1(start - end))], 0) - start, -entered
    units = [data.unit.to_numpy() == unit for unit in data.unit.unique()]
    chances = [[np.exp((count * each)[rows].sum(axis=0)) @ prior for rows in units] for each in (terms, given)]
    return np.log(np.divide(*chances)).sum()


def histories(rng, units, variance, shape=1.5, scale=400):
    """A power-law process for each unit, some watched from age 100."""
    rows = []
    for unit in range(units):
        z, entry, end = rng.gamma(1 / variance, variance), 100 * (unit % 3 == 0), rng.uniform(800, 1000)
        ages = end * rng.random(rng.poisson(z * (end / scale) ** shape)) ** (1 / shape)
        rows += [[unit, age, "failed", entry] for age in ages[ages > entry]]
        rows.append([unit, end, "end", entry])
    return table(rows, "unit time status entry")
