"""The memory that runs are done in, and the calls to the kernel."""

import gc
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np
from numba.core import event as numba_events

from ..networks import Network
from .kernel import layout
from .kernel.layout import NEVER, Array, Job, Plan, Run
from .kernel.lifecycle import move_events
from .kernel.loop import CHUNK, DONE, QUEUE_FULL, advance
from .kernel.queue.radix import copy_queue, make_queue


class _Shape(NamedTuple):
    """All that a workspace depends on, besides its network."""

    states: int
    susceptible: int
    routes: int
    has_policies: bool


class Workspace:
    """The buffers of one run at a time. A finished run leaves them ready for the next."""

    def __init__(self, plan: Plan, network: Network) -> None:
        n, rules, routes = network.n_nodes, plan.rules, len(plan.routes)
        widest = int(np.diff(plan.graph.offsets).max(initial=0))
        nodes = _aligned(n, layout.NODE)
        nodes["since"] = nodes["leaves"] = NEVER
        nodes["state"] = rules.susceptible
        stays = np.zeros(n * rules.has_policies, layout.STAY)
        stays["sent_at"] = stays["left"] = -1
        self.shape = _shape(plan)
        self.run = Run(
            tally=np.zeros(1, layout.TALLY)[0],
            counts=np.zeros(rules.immunised + 1, np.int64),
            nodes=nodes,
            stays=stays,
            touched=np.empty(n, np.uint32),
            stayed=np.empty(len(stays), np.uint32),
            cases=np.empty(len(stays), np.uint32),
            arc_use=np.zeros(widest, layout.ARC_USE),
            outbox=np.zeros(layout.OUTBOX, layout.POSTED),
            useful=np.zeros(layout.OUTBOX, np.uint32),
            exposure=np.empty((routes, 0 if rules.has_edges else n)),
            exhausted=np.zeros(routes, np.uint8),
            # The last event of a chunk may send every node to quarantine.
            log=np.empty(CHUNK + len(stays) + 2, layout.LOGGED),
        )
        self.run.tally["earliest_posted"] = NEVER
        # The most that can be queued between two looks at the queue's size: an event for each
        # node and each policy, or a case's chains and bursts. A burst is Poisson with the degree
        # as its mean; its chance to be longer than is allowed for here is below 1e-100.
        self._surge = n + 256 + layout.OUTBOX + routes * (4 * widest + 200)
        self.queue = make_queue(2 * n + 1024, self._surge)

    def work(self, plan: Plan, job: Job, *, pause_at: float | None = None) -> Iterator[Array]:
        """Do a job, or go on with it, and yield the events that were logged in each chunk.

        Each array is valid only until the next is asked for.
        """
        tally = self.run.tally
        self._make_room(len(job.orders))
        until = NEVER if pause_at is None else float(pause_at)
        status = None
        while status != DONE:
            status = _advance(plan, self.run, self.queue, job, until, pause_at is not None)
            logged, tally["logged"] = tally["logged"], 0
            if status == QUEUE_FULL:
                self._make_room(0)
            yield self.run.log[:logged]

    def copy(self) -> Self:
        """An independent workspace with the same run in it."""
        other = object.__new__(type(self))
        tally, *arrays = self.run
        run = Run._make([np.array([tally])[0], *map(copy_array, arrays)])
        vars(other).update(vars(self), run=run, queue=copy_queue(self.queue))
        return other

    def _make_room(self, extra: int) -> None:
        """Clear out overtaken events, in a larger queue if that is needed."""
        head = self.queue.head
        if head["held"] + extra > head["room"]:
            room = int(head["held"] + extra)
            larger = make_queue(2 * room, self._surge)
            if head["held"]:
                move_events(self.run, self.queue, larger)
            larger.head["room"] = min(
                2 * room, max(head["room"], 2 * (larger.head["held"] + extra))
            )
            self.queue = larger


_idle: weakref.WeakKeyDictionary[Network, list[Workspace]] = weakref.WeakKeyDictionary()
_lock = threading.Lock()


@contextmanager
def borrowed(plan: Plan, network: Network) -> Iterator[Workspace]:
    """A clean workspace. It is kept for later runs, for as long as the network lives."""
    with _lock:
        idle = _idle.setdefault(network, [])
        fitting = [space for space in idle if space.shape == _shape(plan)]
        if fitting:
            idle.remove(fitting[-1])
        else:
            del idle[:-2]
    space = fitting[-1] if fitting else Workspace(plan, network)
    yield space
    if not space.run.tally["begun"]:
        with _lock:
            idle.append(space)


def _shape(plan: Plan) -> _Shape:
    rules = plan.rules
    return _Shape(rules.immunised + 1, rules.susceptible, len(plan.routes), rules.has_policies)


def copy_array(array: Array) -> Array:
    """A copy. numpy copies bytes far quicker than records."""
    return array.view(np.uint8).copy().view(array.dtype)


def _aligned(n: int, dtype: np.dtype) -> Array:
    """Zeros that start at a cache line. Many start at a huge page, which numpy then asks for."""
    size = n * dtype.itemsize
    boundary = 2**21 if size > 2**20 else 64
    raw = np.zeros(size + 2 * boundary, np.uint8)
    return raw[-raw.ctypes.data % boundary :][:size].view(dtype)


class _CompileNotice(numba_events.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is advance:
            print("gillespie-net: compiling the engine, which is needed once.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


def _advance(*arguments: Any) -> int:
    if advance.overloads:  # type: ignore[attr-defined]
        return advance(*arguments)
    with _lock, numba_events.install_listener("numba:compile", _CompileNotice()):
        # Compiling makes millions of objects, and searching them for garbage takes seconds.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return advance(*arguments)
        finally:
            if was_collecting:
                gc.enable()
