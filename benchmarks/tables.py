"""The cost of ranking all nodes, and the memory of an ensemble's risk."""

import json
import subprocess
import sys

import gillespie_net as gn

from .timing import Row, least_times, seconds, target

# Linux only. The peak is reset once the ensemble is made and the compiled code is loaded.
_RISK = """
import json, re, time
from pathlib import Path
import gillespie_net as gn

def mebibytes(field):
    return int(re.search(field + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024

network = gn.networks.barabasi_albert(100_000, 5, rng=1)
scenario = gn.Scenario(network, gn.SIR(beta=0.055, gamma=1), initial=10)
gn.ensemble(scenario, runs=2, rng=1, workers=1).risk()
start = time.process_time()
many = gn.ensemble(scenario, runs=10_000, rng=1, workers=1, progress=False)
middle = time.process_time()
Path("/proc/self/clear_refs").write_text("5")
before = mebibytes("VmRSS")
cases = many.risk()["risk"].sum() * many.runs
ratio = (time.process_time() - middle) / (middle - start)
print(json.dumps([mebibytes("VmHWM") - before, cases, ratio]))
"""


def influence() -> list[Row]:
    """Near the threshold, where outbreaks are small and the cost of starting a run shows most."""
    scenario = gn.Scenario(gn.networks.barabasi_albert(5000, 3, rng=1), gn.SIR(beta=0.05, gamma=1))
    how, sizes = {"rng": 1, "workers": 1, "progress": False}, {}

    def timed(name: str, runs: int) -> None:
        sizes[name] = getattr(gn, name)(scenario, runs=runs, **how).table["final_size"].mean()

    timed("influence", 1)
    ranked, plain = least_times(
        lambda: timed("influence", 1000), lambda: timed("ensemble", 5_000_000), repeats=1
    )
    cases = " and ".join(f"{5000 * size:.2f}" for size in sizes.values())
    return [
        (
            "`gn.influence`, 1,000 runs from each of 5,000 nodes",
            f"{ranked / plain:.2f} × an ensemble ({seconds(ranked)}; {cases} cases a run)",
            target("1.5 ×", ranked <= 1.5 * plain),
        )
    ]


def risk() -> list[Row]:
    what = "`Ensemble.risk`, 10,000 runs on 100,000 nodes"
    if sys.platform != "linux":
        return [(what, "not run: it is read from Linux's /proc", "")]
    memory, cases, ratio = json.loads(subprocess.check_output([sys.executable, "-c", _RISK]))
    found = f"{memory:.0f} MiB for {cases:,.0f} cases, in {ratio:.1f} × the ensemble's time"
    return [(what, found, target("1 KiB a node", memory <= 100_000 / 1024))]
