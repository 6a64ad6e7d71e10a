"""Numbers as a page shows them."""

import math

import numpy as np

from ..experiments import Estimate


def shown(value: float, *, share: bool = False, decimals: int | None = None) -> str:
    """A number for reading: whole if it is whole, and else to four digits."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    value = value * 100 if share else value
    if decimals is not None:
        text = f"{value:,.{decimals}f}"
    elif abs(value) >= 1000:
        text = f"{value:,.0f}"
    else:
        text = np.format_float_positional(value, precision=4, fractional=False, trim="-")
    return text.replace("-", "−") + "%" * share


def shown_with_interval(estimate: Estimate, *, share: bool = False) -> tuple[str, str]:
    """A mean and its interval, with no more digits than the interval supports."""
    width = (estimate.high - estimate.low) * (100 if share else 1)
    if not width > 1e-9 * abs(estimate.mean):
        return shown(estimate.mean, share=share), ""
    whole = not share and all(float(number).is_integer() for number in estimate)
    decimals = 0 if whole else min(max(math.ceil(-math.log10(width / 4)), 0), 4 if share else 7)
    middle, low, high = (shown(number, share=share, decimals=decimals) for number in estimate)
    return middle, f"{low.removesuffix('%')} to {high.removesuffix('%')}"
