"""What the final size by message passing costs on a large weighted network."""

import subprocess
import sys

from .timing import target

# A fresh process, so that its peak of memory is this work's own.
PROGRAM = """
import time, numpy as np, gillespie_net as gn
edges = gn.networks.erdos_renyi(1_000_000, mean_degree=10, rng=1).edges
weights = np.random.default_rng(1).lognormal(size=len(edges))
network = gn.Network.from_edges(edges, n_nodes=1_000_000, weights=weights)
start = time.process_time()
gn.theory.message_passing(gn.Scenario(network, gn.SIR(beta=0.2, gamma=1), initial=[0])).final_size
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**20
print(time.process_time() - start, peak)
"""


def message_passing() -> list[tuple[str, str, str]]:
    """A row of what was measured, the result and the target."""
    seconds, memory = map(float, subprocess.check_output([sys.executable, "-c", PROGRAM]).split())
    what = "The final size by message passing, on a million nodes and five million weighted edges"
    return [
        (
            what,
            f"{seconds:.1f} s, {memory:.1f} GiB",
            target("30 s and 2 GiB", seconds < 30 and memory < 2),
        )
    ]
