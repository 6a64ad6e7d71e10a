"""How times are taken."""

import gc
import time
from collections.abc import Callable
from typing import Any

# What was measured, the result, and the target.
Row = tuple[str, str, str]


def least_times(*tasks: Callable[[], Any], repeats: int) -> list[float]:
    """The least CPU seconds of each task.

    They take turns, so that they meet the same machine. With several tasks, each goes twice in a
    row, so that none is timed only on a cache that another has emptied.
    """
    best = [float("inf")] * len(tasks)
    gc.collect()
    for _ in range(repeats):
        for place in sorted([*range(len(tasks))] * min(len(tasks), 2)):
            start = time.process_time()
            tasks[place]()
            best[place] = min(best[place], time.process_time() - start)
    return best


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"


def target(text: str, is_met: bool) -> str:
    return f"{text}: {'met' if is_met else '**missed**'}"
