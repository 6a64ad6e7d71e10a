"""The exact posterior of a well-mixed SIR outbreak, from the master equation.

A state is the number ever infected and the number removed. Its chances are carried from one
observation to the next by uniformisation, for a whole grid of beta and gamma at once.
"""

import numpy as np
import pandas as pd
from scipy import stats

import gillespie_net as gn


def log_likelihood(n, first, data, beta, gamma, reporting=None):
    """Of exact counts of S, I and R, or of binomial ones. `beta` and `gamma` are flat arrays."""
    ever, removed = np.indices((n + 1, n + 1))
    heads = {"S": n - ever, "I": np.maximum(ever - removed, 0), "R": removed}
    chances, corner, total = np.ones((1, 1, len(beta))), (first, 0), np.zeros(len(beta))
    for length, (_, row) in zip(np.diff(data.index, prepend=0), data.iterrows(), strict=True):
        seen = 1.0 * (ever >= removed) * (ever >= corner[0]) * (removed >= corner[1])
        for name, count in row.dropna().items():
            seen *= stats.binom.pmf(count, heads[name], reporting or 1)
        (a, r), (rows, columns) = corner, np.nonzero(seen)
        box = np.s_[a : rows.max() + 1, r : columns.max() + 1]
        infection = (heads["S"] * heads["I"] / n)[box][..., None] * beta
        removal = heads["I"][box][..., None] * gamma
        now = np.zeros_like(infection)
        common = np.s_[: min(len(now), len(chances)), : min(now.shape[1], chances.shape[1])]
        now[common] = chances[common]
        top = (infection + removal).max() + 1e-9
        infection, removal, later = infection / top, removal / top, np.zeros_like(now)
        stays, mean = 1 - infection - removal, top * length
        for weight in stats.poisson.pmf(np.arange(mean + 6 * mean**0.5 + 12), mean):
            later += weight * now
            now, before = now * stays, now
            now[1:] += (before * infection)[:-1]
            now[:, 1:] += (before * removal)[:, :-1]
        corner = rows.min(), columns.min()
        chances = (later * seen[box][..., None])[corner[0] - a :, corner[1] - r :]
        mass = chances.sum(axis=(0, 1)) + 1e-300
        chances, total = chances / mass, total + np.log(mass)
    return total


def posterior(n, first, data, priors, reporting=None, points=14):
    """The mean and sd of beta and gamma under flat priors, on a grid that closes in once."""
    ends = np.array([priors["beta"], priors["gamma"]], float)
    for size in (8, points):
        step = np.diff(ends)[:, 0] / size
        grid = ends[:, :1] + step[:, None] * (np.indices((size, size)).reshape(2, -1) + 0.5)
        logs = log_likelihood(n, first, data, *grid, reporting)
        weights = np.exp(logs - logs.max())
        held = grid[:, weights > 1e-3]
        wanted = np.column_stack([held.min(axis=1) - step, held.max(axis=1) + step])
        ends = np.clip(wanted, ends[:, :1], ends[:, 1:])
    mean = np.average(grid, axis=1, weights=weights)
    sd = np.sqrt(np.average((grid - mean[:, None]) ** 2, axis=1, weights=weights))
    return pd.DataFrame({"mean": mean, "sd": sd}, ["beta", "gamma"])


def errors(found, exact):
    """By parameter, the miss of the mean in exact deviations, and the relative one of the sd."""
    draws = found.samples[exact.index]
    return (draws.mean() - exact["mean"]) / exact["sd"], draws.std() / exact["sd"] - 1


def village(n, first, beta=2.0, gamma=0.7):
    return gn.Scenario(gn.networks.well_mixed(n), gn.SIR(beta=beta, gamma=gamma), initial=first)


# The plague at Eyam in 1666 (Raggett 1982), by month.
EYAM = pd.DataFrame(
    {"S": [235, 201, 153, 121, 110, 97, 83], "I": [14, 22, 29, 20, 8, 8, 0]},
    [0.5, 1, 1.5, 2, 2.5, 3, 4],
)
EYAM_PRIORS = {"beta": (1, 12), "gamma": (1, 8)}
EYAM_EXACT = pd.DataFrame({"mean": [5.19, 3.25], "sd": [0.48, 0.30]}, ["beta", "gamma"])
