"""The progress bar of one long run."""

import time
from typing import Any, Self

from ..clocks import unit_of
from ..scenario import Scenario
from .kernel.layout import Record

_SECONDS_BEFORE_BAR = 2.0


class RunProgress:
    """Shows the simulated time on stderr, once a run has gone on for a while."""

    def __init__(self, scenario: Scenario, wanted: bool | None) -> None:
        self._scenario, self._wanted = scenario, wanted
        self._since: float | None = None
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def show(self, tally: Record) -> None:
        """Call this after each chunk. Compiling, which comes before the first, is not counted."""
        self._since = self._since or time.monotonic()
        if self._wanted is False or time.monotonic() - self._since < _SECONDS_BEFORE_BAR:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            ends = self._scenario.t_max < float("inf")
            self._bar = tqdm(
                total=self._scenario.t_max if ends else None,
                bar_format="{l_bar}{bar}| t = {n:.4g} [{elapsed}]"
                if ends
                else "t = {n:.4g} [{elapsed}]",
                disable=False if self._wanted else None,
                leave=False,
            )
        now = float(tally["time"]) * unit_of(self._scenario.clock)
        self._bar.update(max(now - self._bar.n, 0))
