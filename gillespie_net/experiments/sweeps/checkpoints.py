"""Saving a sweep while it runs."""

import time
from typing import Any

from ..base import Path

_SECONDS_BETWEEN_SAVES = 1.0


class Checkpoints:
    """Keeps a sweep's file up to date, and spends at most a twentieth of the time on that."""

    def __init__(self, result: Any, output: Path | None) -> None:
        self._result, self._output = result, output
        self._due = time.monotonic() + _SECONDS_BETWEEN_SAVES
        self._saved = result.runs

    def now_and_then(self) -> None:
        if self._output is None or (start := time.monotonic()) < self._due:
            return
        if (runs := self._result.runs) > self._saved:
            self._result._write(self._output, embed_network=False)
            self._saved = runs
        self._due = start + max(_SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - start))

    def finish(self) -> None:
        if self._output is not None:
            self._result.save(self._output)
