"""Hunt for disagreements between the engines: `python -m tests.exactness.campaign FIRST LAST`."""

import argparse
import sys

import gillespie_net as gn
from tests.exactness.engines import FAST, difference, sample
from tests.exactness.p_values import LEVEL
from tests.exactness.random_scenarios import random_scenario

TIMES = (0.6, 1, 2, 4)


def compare(number, runs, *, seed=0):
    """Compare two engines on a random scenario. Return a p-value and words."""
    plain = random_scenario(number, scipy_laws=False)
    engine = "loop" if hasattr(plain.clock, "dt") and number % 2 else "queue"
    few = sample(engine, plain, runs, times=TIMES, seed=seed)
    many = sample(FAST, random_scenario(number), 10 * runs, times=TIMES, seed=seed)
    return difference(few, many)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the number of the first scenario")
    parser.add_argument("last", type=int, help="the number of the last")
    parser.add_argument(
        "--runs", type=int, default=500, help="runs of the reference engine in each"
    )
    options = parser.parse_args()
    numbers, doubts, misses = range(options.first, options.last + 1), 0, 0
    for number in numbers:
        try:
            p, _ = compare(number, options.runs)
        except gn.InputError as refusal:
            misses += 1
            print(f"{number}: only one engine refuses it: {refusal}", flush=True)
            continue
        if p < 0.01:
            # So many comparisons raise false alarms. Fresh and more runs tell them apart.
            doubts += 1
            p, words = compare(number, 5 * options.runs, seed=1)
            if p < LEVEL:
                misses += 1
                print(f"{number}: {words}", flush=True)
    print(f"{len(numbers)} scenarios, {doubts} looked at again, {misses} disagreements")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
