"""How fast a large edge list is read, and how time and memory grow with its size."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import gillespie_net as gn

SMALL, LARGE = 500_000, 5_000_000
ROWS_PER_NODE = 5
REPEATS = 3


def measure() -> list[tuple[str, str, str]]:
    """Rows of what was measured, the result and the target. Times are the best of three."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_write(Path(folder) / f"{rows}.txt", rows) for rows in (SMALL, LARGE))
        (seconds, memory), (few_seconds, little) = (
            _cost(gn.read_network, p) for p in (large, small)
        )
        plain, few_plain = (_cost(_plain, path)[0] for path in (large, small))
    return [
        (
            "Reading 5 million rows, against pandas.read_csv plus building the CSR",
            f"{seconds / plain:.2f} × ({seconds:.2f} s against {plain:.2f} s)",
            "at most 2 ×",
        ),
        (
            "Time to read 5 million rows, against 500,000",
            # Only the small network fits in the processor's cache, so the plain way is a yardstick.
            f"{seconds / few_seconds:.1f} × (pandas plus the CSR: {plain / few_plain:.1f} ×)",
            "linear, about 10 ×",
        ),
        (
            "Memory to read 5 million rows, against 500,000",
            f"{memory / little:.1f} × ({memory:.0f} MiB against {little:.0f} MiB)",
            "linear, about 10 ×",
        ),
    ]


def _write(path: Path, rows: int) -> Path:
    pairs = np.random.default_rng(1).integers(rows // ROWS_PER_NODE, size=(rows, 2))
    pd.DataFrame(pairs).to_csv(path, sep="\t", header=False, index=False)
    return path


def _plain(path: Path) -> gn.Network:
    """The least that reading can do: no detection, no checks, and ids taken as indices."""
    return gn.Network.from_edges(pd.read_csv(path, sep="\t", header=None).to_numpy())


def _cost(read: Callable[[Path], gn.Network], path: Path) -> tuple[float, float]:
    """CPU seconds, and the peak of what Python and numpy allocate, in MiB."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 2**20


if __name__ == "__main__":
    for row in measure():
        print(*row, sep=" | ")
