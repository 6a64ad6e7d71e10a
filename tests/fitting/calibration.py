"""The long check of `gn.fit`: exact posteriors, and the coverage of its intervals.

python -m tests.fitting.calibration [--part exact|mixed|network] [--outbreaks N] [--runs N]
"""

import argparse
import sys
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import gillespie_net as gn

from . import exact

PRIORS = {"beta": (0.2, 4), "gamma": (0.1, 2)}
# People, first cases, times, what is counted, and the share of it that is reported.
SMALL_OUTBREAKS = [
    (30, 2, np.arange(1, 9), ["S", "I"], None),
    (120, 3, np.arange(1, 11), ["S", "I"], None),
    (60, 3, np.arange(1, 25) / 2, ["S", "I"], None),
    (60, 3, [12], ["S", "I"], None),
    (40, 3, np.arange(1, 9), ["I"], None),
    (50, 3, np.arange(1, 11), ["R"], None),
    (50, 3, np.arange(1, 9), ["S"], None),
    (36, 3, np.arange(1, 7), ["I"], 0.5),
]


def setting(part):
    """The scenario, the cells, the priors and the noise of a coverage check."""
    if part == "mixed":
        cells = pd.DataFrame(0, np.arange(1, 9), ["I", "new R"])
        return exact.village(80, 3), cells, {"beta": (0.5, 3), "gamma": (0.3, 1.3)}, None
    scenario = gn.Scenario(
        gn.networks.barabasi_albert(150, 3, rng=1), gn.SIR(beta=1, gamma=0.5), initial=3
    )
    cells = pd.DataFrame(0, np.arange(1, 13), ["infections"])
    return scenario, cells, {"beta": (0.05, 0.6), "reporting": (0.2, 0.9)}, "binomial"


def ranks(part, outbreaks, runs):
    """For outbreaks drawn from the prior, the share of each posterior that lies below the truth."""
    scenario, cells, priors, noise = setting(part)
    truths = np.random.default_rng(1).uniform(*np.transpose(list(priors.values())), (outbreaks, 2))
    counts = gn.BatchSimulator(scenario, cells, list(priors), noise=noise)(truths, rng=10**6)
    rows = []
    for seed, (truth, row) in enumerate(zip(truths, counts, strict=True)):
        data = pd.DataFrame(row.reshape(-1, len(cells)).T, cells.index, cells.columns)
        with warnings.catch_warnings(action="ignore", category=gn.experiments.ExperimentWarning):
            found = gn.fit(scenario, data, priors=priors, noise=noise, runs=runs, rng=seed)
        rows.append(dict((found.samples < truth).mean()) | {"fits_badly": found.fits_badly})
    return pd.DataFrame(rows)


def check_coverage(part, outbreaks, runs):
    found = ranks(part, outbreaks, runs)
    print(f"{part}: {found.pop('fits_badly').sum()} of {outbreaks} are said to fit badly")
    least, most = stats.binom.ppf([0.025, 0.975], outbreaks, [0.85, 0.95])
    covered = (abs(found - 0.5) < 0.45).sum()
    for name, shares in found.items():
        print(
            f"  {name}: 90% intervals cover {covered[name]}, 50% ones "
            f"{(abs(shares - 0.5) < 0.25).sum()}; ranks are uniform with "
            f"p = {stats.kstest(shares, 'uniform').pvalue:.2f}"
        )
    return covered.between(least, most).all()


def check_exact(runs):
    cases = [("Eyam", 261, 7, exact.EYAM, exact.EYAM_PRIORS, None)]
    for seed, (n, first, times, columns, reporting) in enumerate(SMALL_OUTBREAKS):
        data = gn.simulate(exact.village(n, first), rng=seed).counts(times)[columns]
        data[:] = np.random.default_rng(seed).binomial(data, reporting or 1)
        cases.append((f"{n} people, {len(data)} x {columns}", n, first, data, PRIORS, reporting))
    passed = True
    for name, n, first, data, priors, reporting in cases:
        noise = {"noise": "binomial", "reporting": reporting} if reporting else {}
        with warnings.catch_warnings(action="ignore", category=gn.experiments.ExperimentWarning):
            found = gn.fit(exact.village(n, first), data, priors=priors, runs=runs, rng=1, **noise)
        known = exact.posterior(n, first, data, priors, reporting)
        means, spreads = exact.errors(found, known)
        print(f"{name:<30}", *(f"{x:+.2f} sd" for x in means), *(f"{x:+4.0%}" for x in spreads))
        passed &= (abs(means) < 0.3).all() and (abs(spreads) < 0.2).all()
    return passed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=["exact", "mixed", "network"], action="append")
    parser.add_argument("--outbreaks", type=int, default=100)
    parser.add_argument("--runs", type=int, help="of each fit; by default those of gn.fit")
    asked = parser.parse_args()
    passed = [
        check_exact(asked.runs)
        if part == "exact"
        else check_coverage(part, asked.outbreaks, asked.runs)
        for part in asked.part or ["exact", "mixed", "network"]
    ]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
