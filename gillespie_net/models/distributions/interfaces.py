"""scipy's two kinds of distribution: the classic `stats.gamma(2)` and the newer `stats.Uniform`."""

from typing import Any

import numpy as np


def is_newer(value: Any) -> bool:
    return hasattr(value, "iccdf")


def is_distribution(value: Any) -> bool:
    return not isinstance(value, type) and (hasattr(value, "isf") or is_newer(value))


def is_discrete(distribution: Any) -> bool:
    if is_newer(distribution):  # each of these has a pmf, even if it is 0 everywhere
        return any(kind.__name__ == "DiscreteDistribution" for kind in type(distribution).__mro__)
    return all(hasattr(family_of(distribution), name) for name in ("pmf", "freeze"))


def support_of(distribution: Any) -> tuple[float, float]:
    low, high = distribution.support()
    return float(low), float(high)


def family_of(classic: Any) -> Any:
    """What was called to freeze a distribution. A family without shapes can stand for itself."""
    return getattr(classic, "dist", classic)


def parameter_names(family: Any) -> list[str]:
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *(["scale"] if hasattr(family, "pdf") else [])]


def parameters_of(distribution: Any) -> dict[str, Any]:
    """The arguments that were given, by name and as plain numbers."""
    if is_newer(distribution):
        given = getattr(distribution, "_original_parameters", {})
    else:
        names = parameter_names(family_of(distribution))
        given = dict(zip(names, getattr(distribution, "args", ()), strict=False))
        given |= getattr(distribution, "kwds", {})
    return {name: np.asarray(value).tolist() for name, value in given.items()}


def has_own(classic: Any, method: str) -> bool:
    """Whether the family has a formula for a method, in place of scipy's slow stand-in."""
    from scipy.stats import rv_continuous, rv_discrete

    found = getattr(type(family_of(classic)), f"_{method}", None)
    return all(found is not getattr(base, f"_{method}", 0) for base in (rv_continuous, rv_discrete))


def classic_form(distribution: Any) -> Any:
    """The classic distribution behind one from `stats.make_distribution`, or None."""
    for formula in ("_pdf_formula", "_pmf_formula", "_cdf_formula"):
        family = getattr(getattr(type(distribution), formula, None), "__self__", None)
        if family is not None and hasattr(family, "freeze"):
            return family(**parameters_of(distribution))
    return None
