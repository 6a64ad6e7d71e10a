"""Holding simulated shares against known ones."""

import math

import numpy as np

import gillespie_net as gn
from gillespie_net._support.seeds import run_seeds
from gillespie_net.engine import run_many

PAIR = gn.Network.from_edges([(0, 1)])


def pairs(copies):
    """So many separate edges, from each even node to the next."""
    return gn.Network.from_edges(np.arange(2 * copies).reshape(-1, 2))


def assert_share(hits, trials, chance):
    assert abs(hits - trials * chance) <= 4.5 * math.sqrt(trials * chance * (1 - chance)) + 1e-9, (
        f"{hits / trials:.4f} in place of {chance:.4f}"
    )


def assert_second_case(scenario, chance, runs=20_000):
    """The chance that a scenario with one first case has another."""
    found = run_many(scenario, run_seeds(1, runs))
    assert_share((found.measures[:, 0] * found.n_nodes > 1.5).sum(), runs, chance)


def assert_same_mean(one, other):
    error = math.sqrt(np.var(one) / len(one) + np.var(other) / len(other))
    assert abs(np.mean(one) - np.mean(other)) <= 4.5 * error + 1e-12
