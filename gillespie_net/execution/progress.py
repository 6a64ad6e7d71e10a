"""A progress bar that appears only when work turns out to be long."""

import importlib.util
import os
import sys
import time
from typing import Any

from .._support import checks

_PATIENCE = 1.0


class Bar:
    """Counts runs on standard error.

    With `progress=None` it shows after a second, and only in a terminal or a notebook.
    """

    def __init__(self, title: str, total: int | None, progress: bool | None) -> None:
        self._title, self._total, self._count = title, total, 0
        self._wanted = _watched() if progress is None else checks.flag("progress", progress)
        self._patience = _PATIENCE if progress is None else 0.0
        self._started: float | None = None
        self._shown: Any = None

    def advance(self, runs: int) -> None:
        self._count += runs
        self._started = self._started or time.monotonic()
        if self._shown is not None:
            self._shown.update(runs)
        elif self._wanted and time.monotonic() >= self._started + self._patience:
            self._shown = _tqdm()(
                desc=self._title, total=self._total, initial=self._count, unit=" runs", leave=False
            )

    def close(self) -> None:
        if self._shown is not None:
            self._shown.close()


def _watched() -> bool:
    if os.environ.get("TQDM_DISABLE"):  # tqdm's notebook bar does not heed this by itself
        return False
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _tqdm() -> Any:
    if "ipykernel" in sys.modules and importlib.util.find_spec("ipywidgets"):
        from tqdm import auto

        return auto.tqdm
    from tqdm import std

    return std.tqdm
