"""How fast a large edge list is read, and how much memory that takes."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from .timing import target

ROWS, NODES = 5_000_000, 1_000_000
REPEATS = 3
NAMES = {"integer ids": "{}", "text names": "participant_{:06}"}

OURS = "gn.read_network(path)"
# The least that reading can do: no detection and no checks, and integers taken as indices.
PLAIN = """
pairs = pd.read_csv(path, sep="\\t", header=None).to_numpy()
if pairs.dtype == object:
    pairs = pd.factorize(pairs.ravel())[0].reshape(-1, 2)
gn.Network.from_edges(pairs)
"""
# A fresh process, since only the system sees what pandas' parser allocates.
PROGRAM = """
import sys, time, pandas as pd, gillespie_net as gn
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
path = sys.argv[1]
gn.read_network, gn.Network.from_edges([(k, k + 1) for k in range(300_000)])
before, start = peak(), time.process_time()
{}
print(time.process_time() - start, peak() - before)
"""


def measure(repeats: int = REPEATS) -> list[tuple[str, str, str]]:
    """Rows of what was measured, the result and the target. Times are the best of `repeats`."""
    rows = []
    pairs = np.random.default_rng(1).integers(NODES, size=(ROWS, 2))
    for kind, pattern in NAMES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "edges.txt"
            names = np.array([pattern.format(k) for k in range(NODES)], dtype=object)
            pd.DataFrame(names[pairs]).to_csv(path, sep="\t", header=False, index=False)
            (seconds, memory), (plain, _) = (_cost(way, path, repeats) for way in (OURS, PLAIN))
            size = path.stat().st_size
        what = f"Reading 5 million rows with {kind}"
        time = f"{seconds / plain:.2f} × ({seconds:.2f} s against {plain:.2f} s)"
        space = f"{memory / size:.1f} × ({memory / 1e6:.0f} MB against {size / 1e6:.0f} MB)"
        rows.append(
            (
                f"{what}, against pandas.read_csv plus building the CSR",
                time,
                target("2 ×", seconds <= 2 * plain),
            )
        )
        rows.append(
            (
                f"{what}: added peak memory, against the file",
                space,
                target("4 ×", memory <= 4 * size),
            )
        )
    return rows


def _cost(way: str, path: Path, repeats: int) -> tuple[float, ...]:
    """CPU seconds, and the bytes that the peak of resident memory grows by."""
    command = [sys.executable, "-c", PROGRAM.format(way), str(path)]
    runs = (subprocess.check_output(command, text=True).split() for _ in range(repeats))
    return min(tuple(map(float, run)) for run in runs)


if __name__ == "__main__":
    for row in measure(*map(int, sys.argv[1:])):
        print(*row, sep=" | ")
