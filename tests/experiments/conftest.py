import _thread
import itertools
import signal
import threading

import pytest

import gillespie_net as gn
from gillespie_net.execution import remote


@pytest.fixture(scope="session")
def net():
    return gn.networks.erdos_renyi(400, mean_degree=6, rng=1)


@pytest.fixture(scope="session")
def flu(net):
    return gn.Scenario(net, gn.SIR(beta=0.5, gamma=1))


@pytest.fixture
def ctrl_c(monkeypatch):
    """`ctrl_c(n)` interrupts the main thread when the n-th block of runs begins."""
    run_block = remote.run_block

    def arm(block):
        calls, lock = itertools.count(1), threading.Lock()

        def interrupting(scenario, items, work, stop):
            with lock:
                call = next(calls)
            if call == block:
                monkeypatch.setattr(remote, "run_block", run_block)
                _thread.interrupt_main()
                stop.wait(30)
            return run_block(scenario, items, work, stop)

        monkeypatch.setattr(remote, "run_block", interrupting)

    # A shell starts its background jobs with Ctrl-C ignored, and the interrupt would be lost.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield arm
    signal.signal(signal.SIGINT, before)
