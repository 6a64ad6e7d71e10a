"""What a law needs of a `scipy.stats` distribution: quantiles that are quick and precise.

scipy finds a quantile without a formula one value at a time, by sums or integrals that it repeats
for each. Here such a distribution is worked out once, for all quantiles.
"""

import functools
from contextlib import suppress
from typing import Any

from ..._support.checks import InputError
from .continuous import Formulas, Integrated
from .discrete import Atoms
from .interfaces import classic_form, family_of, has_own, is_discrete, is_newer, support_of

__all__ = ["Atoms", "Integrated", "quantiles_of"]


@functools.lru_cache(maxsize=128)
def quantiles_of(distribution: Any) -> Atoms | Formulas | Integrated:
    """The distribution's `survival`, and its inverse by cumulative hazard, `time_at`."""
    given = classic_form(distribution) or distribution
    if is_discrete(given):
        return Atoms(given)
    low, high = support_of(given)
    if is_newer(given):
        if _has_formulas(given):
            return Formulas(given.ccdf, given.icdf, given.iccdf, high)
        return Integrated(given.pdf, (given.cdf, given.ccdf), low, high)
    density = given.pdf if has_own(given, "pdf") or has_own(given, "logpdf") else None
    sides = (given.cdf, given.sf) if has_own(given, "cdf") else None
    if not has_own(given, "ppf"):
        return Integrated(density, sides, low, high)
    if (density or sides) and _may_be_slow(family_of(given)):
        with suppress(InputError):
            return Integrated(density, sides, low, high)
    return Formulas(given.sf, given.ppf, given.isf, high)


def _may_be_slow(family: Any) -> bool:
    """Whether a quantile function may search for each value, as that of a user's mixture does."""
    is_scipys = type(family).__module__.startswith("scipy.")
    return hasattr(family, "freeze") and (not is_scipys or family.name == "ksone")


def _has_formulas(distribution: Any) -> bool:
    if "truncate(" in repr(distribution):  # its formula cancels to nothing in a tail
        return False
    try:
        distribution.icdf(0.5, method="formula")
    except NotImplementedError:
        return False
    return True
