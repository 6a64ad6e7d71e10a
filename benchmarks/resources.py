"""Memory, threads and start-up. What must start from nothing is run in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time

import gillespie_net as gn

from .timing import Row, least_times, seconds, target
from .workloads import SIR, hubs

# Linux only. The peak is reset after the imports and a tiny run, which load the compiled code.
PREAMBLE = """
import json, re, sys, time
from pathlib import Path
import gillespie_net as gn

def mebibytes(field):
    return int(re.search(field + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024
"""
_MEMORY = """
def run(n):
    network = gn.networks.barabasi_albert(n, 5, rng=1)
    scenario, times = gn.Scenario(network, gn.SIR(beta=0.3, gamma=1), initial=10), []
    for _ in range(3):
        start = time.process_time()
        size = gn.simulate(scenario, rng=1).final_size
        times.append(time.process_time() - start)
    return min(times) / (2 * size * n)

run(100)
Path("/proc/self/clear_refs").write_text("5")
before = mebibytes("VmRSS")
per_event = run(int(sys.argv[1]))
print(json.dumps([mebibytes("VmHWM") - before, per_event]))
"""
# Random pairs of 100,000 nodes, 100,000 spells a day. The peak includes the user's arrays.
_LONG_LIST = """
import numpy as np

def spells(days):
    rng, count = np.random.default_rng(1), 100_000 * days
    start = rng.uniform(0, days, count)
    pairs = rng.integers(0, 100_000, (count, 2), dtype=np.int32)
    return gn.TemporalNetwork.from_spells(pairs, start, start + 0.01, n_nodes=100_000)

def run(network):
    scenario, times = gn.Scenario(network, gn.SIR(beta=100, gamma=8)), []
    for _ in range(8):
        start = time.process_time()
        many = gn.ensemble(scenario, runs=20_000, rng=1, workers=1, progress=False)
        times.append(time.process_time() - start)
    return min(times), many.table["final_size"].mean() * 100_000

short = run(spells(1))
Path("/proc/self/clear_refs").write_text("5")
before = mebibytes("VmRSS")
long = run(spells(100))
print(json.dumps([mebibytes("VmHWM") - before, long, short]))
"""
_FIRST_RUN = """
import gillespie_net as gn
gn.simulate(gn.Scenario(gn.networks.barabasi_albert(100, 2), gn.SIR(beta=1, gamma=1)))
"""


def memory() -> list[Row]:
    if sys.platform != "linux":
        return [("Memory", "not run: it is read from Linux's /proc", "")]
    (small, quick), (large, slow) = (
        json.loads(_python("-c", PREAMBLE + _MEMORY, str(n))) for n in (1_000_000, 10_000_000)
    )
    return [
        ("Memory of W2, network included", f"{small:.0f} MiB", target("150 MiB", small <= 150)),
        ("Memory with ten million nodes", f"{large:.0f} MiB", target("1.5 GiB", large <= 1536)),
        (
            "Time per event with ten million nodes",
            f"{slow / quick:.2f} × that of W2 ({slow * 1e9:.0f} ns against {quick * 1e9:.0f} ns)",
            target("within 2 ×", slow <= 2 * quick),
        ),
    ]


def long_list() -> list[Row]:
    if sys.platform != "linux":
        return [("W10", "not run: memory is read from Linux's /proc", "")]
    peak, (slow, cases), (quick, fewer) = json.loads(_python("-c", PREAMBLE + _LONG_LIST))
    return [
        ("W10 memory of ten million spells", f"{peak:.0f} MiB", target("1 GiB", peak <= 1024)),
        (
            "W10 small outbreaks on them, against a hundredth of the list",
            f"{slow / quick:.2f} × ({seconds(slow)} against {seconds(quick)}); "
            f"{cases:.2f} and {fewer:.2f} cases each",
            target("3 ×", slow <= 3 * quick),
        ),
    ]


def ensembles() -> list[Row]:
    scenario = gn.Scenario(hubs(), SIR, initial=10)
    walls: dict[int, list[float]] = {1: [], 2: []}
    for workers in (1, 2) * 4:
        start = time.perf_counter()
        gn.ensemble(scenario, runs=100, rng=1, workers=workers, progress=False)
        walls[workers].append(time.perf_counter() - start)
    gain = min(walls[1]) / min(walls[2])

    tiny = gn.Scenario(gn.networks.barabasi_albert(6, 2, rng=1), gn.SIR(beta=1, gamma=1))
    (cpu,) = least_times(
        lambda: gn.ensemble(tiny, runs=200_000, rng=1, workers=1, progress=False), repeats=3
    )
    return [
        ("Two threads on W1, by the wall clock", f"{gain:.2f} × one", target("1.8 ×", gain >= 1.8)),
        (
            "An ensemble on 6 nodes, one thread",
            f"{round(200_000 / cpu, -4):,.0f} runs a second",
            "",
        ),
    ]


def start_up() -> list[Row]:
    with tempfile.TemporaryDirectory() as cache:
        first = _wall("-c", _FIRST_RUN, repeats=1, NUMBA_CACHE_DIR=cache)
        later = _wall("-c", _FIRST_RUN, repeats=3, NUMBA_CACHE_DIR=cache)
    timed = [
        ("`import gillespie_net`", _wall("-c", "import gillespie_net", repeats=5), 0.5),
        ("`gillespie-net --help`", _wall("-m", "gillespie_net", "--help", repeats=5), 0.3),
        ("The first run ever, which compiles", first, 20),
        ("The first run in a later process", later, 2),
    ]
    return [(what, seconds(t), target(f"{most} s", t <= most)) for what, t, most in timed]


def _python(*arguments: str, **environment: str) -> str:
    command = [sys.executable, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return done.stdout


def _wall(*arguments: str, repeats: int, **environment: str) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        _python(*arguments, **environment)
        times.append(time.perf_counter() - start)
    return min(times)
