"""Hold the fast engine against the reference engines on random scenarios.

Each scenario gives one p-value. One below 0.01 is a suspect, and is run again with fresh seeds and
ten times the runs. It is a mismatch if that p-value is below 0.001 over the number of scenarios.
So a right engine fails at most one campaign in 1,000 (Bonferroni).
"""

import argparse
import sys
import time
from functools import lru_cache, partial

import gillespie_net as gn
from gillespie_net.results.result import count_columns
from tests.exactness.engines import FAST, affordable, difference, sample
from tests.exactness.invariance import against_itself
from tests.exactness.p_values import fits
from tests.exactness.random_scenarios import random_scenario

TIMES = (0.6, 1, 2, 4)
SUSPECT, FALSE_ALARMS = 0.01, 0.001


@lru_cache(maxsize=1)
def exact_distributions(scenario):
    """The master equation's chances of each final size, and of each count at two times."""
    exact = gn.reference.MasterEquation(scenario)
    found = {"final_size": exact.final_size_distribution()}
    for moment in (1, 2):
        found |= {
            (c, moment): exact.count_probabilities(c, moment) for c in count_columns(scenario)
        }
    return {key: chances.to_numpy() for key, chances in found.items()}


def misfit(engine, scenario, runs, *, seed=0):
    """The p-value that an engine follows the master equation, and words on where it fits least."""
    exact, found = (
        exact_distributions(scenario),
        sample(engine, scenario, runs, times=(1, 2), seed=seed),
    )
    found["final_size"] = found["final_size"] * scenario.network.n_nodes
    p = {key: fits(found[key], chances) for key, chances in exact.items()}
    worst = min(p, key=p.get)
    mean = exact[worst] @ range(len(exact[worst]))
    words = f"{worst}: {found[worst].mean():.4g}, and exactly {mean:.4g}, p={p[worst]:.1g}"
    return min(1.0, len(p) * p[worst]), words


def against_master_equation(number, runs, *, seed=0):
    """The p-value and words for a random Markov scenario."""
    scenario = random_scenario(number, markov=True)
    return misfit(FAST, scenario, affordable(scenario, runs), seed=seed)


def against_readable_engine(number, runs, *, seed=0):
    """The same for one with policies and any laws. The fast engine makes ten times the runs."""
    plain = random_scenario(number, scipy_laws=False)
    engine = "loop" if hasattr(plain.clock, "dt") and number % 2 else "queue"
    few = sample(engine, plain, runs, times=TIMES, seed=seed)
    many = sample(FAST, random_scenario(number), 10 * runs, times=TIMES, seed=seed)
    return difference(few, many)


def mismatches(compare, numbers, runs, *, say=lambda words: None):
    """The scenarios on which `compare` finds a difference twice, each with words on it."""
    found, suspects, began = {}, 0, time.process_time()
    for number in numbers:
        try:
            p, words = compare(number, runs)
            if p < SUSPECT:
                suspects += 1
                p, words = compare(number, 10 * runs, seed=1)
        except gn.InputError as refusal:
            p, words = 0, f"only one engine refuses it: {refusal}"
        if p < FALSE_ALARMS / len(numbers):
            found[number] = words
            say(f"{compare.__name__}({number}): {words}")
    say(
        f"{compare.__name__}: {len(numbers):,} scenarios, {suspects} suspects, "
        f"{len(found)} mismatches, in {time.process_time() - began:.0f} s of CPU"
    )
    return found


# Each part with its comparison, its number of scenarios and its runs.
PARTS = {
    "markov": (against_master_equation, 2000, 6000),
    "policies": (against_readable_engine, 200, 300),
    "invariance": (against_itself, 270, 4000),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.exactness.campaign", description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="only this part")
    parser.add_argument("--first", type=int, default=0, help="the number of the first scenario")
    parser.add_argument("--count", type=int, help="the number of scenarios in each part")
    options = parser.parse_args()
    found = False
    for compare, count, runs in map(PARTS.get, options.part or PARTS):
        numbers = range(options.first, options.first + (options.count or count))
        found |= bool(mismatches(compare, numbers, runs, say=partial(print, flush=True)))
    return found


if __name__ == "__main__":
    sys.exit(main())
