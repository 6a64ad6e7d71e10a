"""How the true counts become the reported ones."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...models.laws import Floats

NOISES = (None, "poisson", "negative_binomial", "binomial")
OF_NOISE = ("reporting", "dispersion")


def noise_values(fitted: Iterable[str], reporting: Any, dispersion: Any) -> dict[str, Any]:
    """Those of `OF_NOISE` that are given."""
    given = {k: x for k, x in zip(OF_NOISE, (reporting, dispersion), strict=True) if x is not None}
    for name in given.keys() & set(fitted):
        raise InputError(f"{name} is both given and to be fitted. Keep one of the two.")
    return given


def with_noise(
    counts: Any, noise: str | None, given: Mapping[str, Any], rng: np.random.Generator
) -> Any:
    """The counts as they are reported. `given` has a number, or one per run, for `OF_NOISE`."""
    if noise is None:
        return counts
    reporting = np.reshape(given.get("reporting", 1.0), (-1, 1))
    if noise == "binomial":
        return rng.binomial(counts, reporting)
    means = counts * reporting
    if noise == "negative_binomial":
        dispersion = np.reshape(given["dispersion"], (-1, 1))
        means = rng.gamma(dispersion, means / dispersion)
    return rng.poisson(means)


def check_noise(noise: str | None, given: Mapping[str, Any]) -> None:
    """Refuse values of `OF_NOISE` that are missing, out of range, or of no use to this noise."""
    checks.one_of("noise", noise, NOISES)
    if "reporting" in given and noise is None:
        raise InputError("reporting needs a noise. Give noise='binomial' if some cases are missed.")
    if "reporting" not in given and noise == "binomial":
        raise InputError(
            "noise='binomial' needs the share of cases that are counted. Give reporting=0.5, "
            "or a prior for 'reporting'."
        )
    if ("dispersion" in given) != (noise == "negative_binomial"):
        raise InputError("dispersion and noise='negative_binomial' go together. Give both or none.")
    for name, values in given.items():
        for value in (np.min(values), np.max(values)) if np.ndim(values) else (values,):
            checks.number(name, value, positive=name == "dispersion")
            if name == "reporting":
                checks.chance(name, value)


def log_likelihood(
    counts: Any, data: Floats, noise: str | None, given: Mapping[str, Any]
) -> Floats:
    """For each run, the log of the chance that its counts are reported as `data`."""
    from scipy import stats

    if noise is None:
        return np.where((counts == data).all(axis=1), 0.0, -np.inf)
    reporting = np.reshape(given.get("reporting", 1.0), (-1, 1))
    if noise == "binomial":
        return stats.binom.logpmf(data, counts, reporting).sum(axis=1)
    if noise == "poisson":
        return stats.poisson.logpmf(data, counts * reporting).sum(axis=1)
    size = np.reshape(given["dispersion"], (-1, 1))
    return stats.nbinom.logpmf(data, size, size / (size + counts * reporting)).sum(axis=1)
