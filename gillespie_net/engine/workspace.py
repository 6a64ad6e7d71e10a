"""The memory that runs are done in, and the calls to the kernel."""

import gc
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numba
import numpy as np
from numba.core import event as numba_events

from .._support.checks import InputError
from ..networks import Network
from .compiler.variants import variant_of
from .kernel import state
from .kernel.layout import CHUNK, NEVER, Array, Job, Plan
from .kernel.lifecycle import move_events
from .kernel.loop import DONE, advance_for
from .kernel.queue.radix import Queue, copy_queue, make_queue
from .kernel.queue.sorting import MOST_CELLS
from .kernel.state import Run


class _Shape(NamedTuple):
    """All that a workspace depends on."""

    nodes: int
    states: int
    susceptible: int
    routes: int
    campaigns: int
    stages: int
    has_edges: bool
    has_pools: bool
    has_policies: bool
    can_cancel: bool


class Workspace:
    """The buffers of one run at a time. A finished run leaves them ready for the next."""

    def __init__(self, plan: Plan, n: int) -> None:
        self.shape, rules = _shape(plan, n), plan.rules
        nodes = _aligned(n, state.NODE)
        nodes["since"] = nodes["leaves"] = NEVER
        nodes["state"] = rules.susceptible
        stays = np.zeros(n * rules.has_policies, state.STAY)
        stays["sent_at"] = stays["left"] = -1
        chooses = bool(len(plan.campaigns) or rules.has_policies)
        self.run = Run(
            tally=np.zeros(1, state.TALLY)[0],
            counts=np.zeros(rules.immunised + 1, np.int64),
            nodes=nodes,
            stays=stays,
            touched=np.empty(n + 1, np.uint32),
            stayed=np.empty(len(stays), np.uint32),
            cases=np.empty(len(stays), np.uint32),
            lapsed=np.zeros(256, np.uint8),
            waiting=np.empty(n, np.uint32),
            drafts=np.zeros(n * rules.can_cancel, state.DRAFT),
            marks=np.zeros(n * chooses, np.int64),
            chosen=np.empty(n * chooses + 1, np.uint32),
            entries=np.zeros(rules.immunised + 2, np.int64),
            arc_use=np.zeros(0, state.ARC_USE),
            outbox=np.zeros(state.OUTBOX, state.POSTED),
            useful=np.zeros(state.OUTBOX, np.uint32),
            exposure=np.empty((len(plan.routes), n * rules.mixes)),
            exhausted=np.zeros(0, np.uint8),
            pools=np.empty((rules.immunised + 1) * n * rules.has_pools, np.uint32),
            pool_sizes=np.zeros(rules.immunised + 1, np.int64),
            taken=np.empty(n // 8 * rules.has_pools, np.uint32),
            arrivals=np.empty(n * bool(rules.stages) + 16, state.CHANGE),
            sources=np.empty(n * bool(rules.stages) + 16, np.int32),
            changes=np.empty(n * rules.stages + 1, state.CHANGE),
            spare=np.empty(n * rules.stages, state.CHANGE),
            cells=np.empty(MOST_CELLS + 1, np.uint32),
            pending=np.empty(n * rules.stages // 8 + 2, np.int64),
            # The last step of a chunk may put every node in its place, or in quarantine.
            log=np.empty(CHUNK + n + 2, state.LOGGED),
        )
        self.run.tally["earliest_posted"] = NEVER
        if rules.has_pools:
            nodes["exposed"] = self.run.pools[rules.susceptible * n :][:n] = np.arange(
                n, dtype=np.int32
            )
        self._surge, self.queue = 0, make_queue(0, 0)
        self._next_queue: Queue | None = None
        self.fit(plan)

    @property
    def runs_done(self) -> int:
        return int(self.run.tally["run"])

    @property
    def rows_logged(self) -> int:
        return int(self.run.tally["logged_before"] + self.run.tally["logged"])

    @property
    def rows_foreseen(self) -> int:
        """How many rows the log of the run under way will have at least."""
        return max(self.rows_logged, int(self.run.tally["arrivals"] + self.run.tally["changes"]))

    @property
    def is_still(self) -> bool:
        """Whether no event is pending."""
        return bool(self.queue.head["held"] == 0 and self.run.tally["earliest_posted"] == NEVER)

    def fit(self, plan: Plan) -> None:
        """Make room for the plan's network, which may be another than before."""
        n, routes = self.shape.nodes, len(plan.routes)
        widest = int(np.diff(plan.graph.offsets).max(initial=0))
        arc_use, exhausted = np.zeros(widest, state.ARC_USE), np.zeros(routes, np.uint8)
        self.run = self.run._replace(arc_use=arc_use, exhausted=exhausted)
        # The most that can be queued between two looks at the queue's size: events for each node
        # and each policy, or a case's chains and bursts. A burst is Poisson with at most twice the
        # degree, plus 8, as its mean. Its chance to be longer than is allowed for is below 1e-100.
        surge = n * (1 + len(plan.campaigns)) + 256 + state.OUTBOX + routes * (6 * widest + 300)
        if surge > self._surge:
            self._surge = surge
            self._move_to_queue(max(self.queue.head["room"], 2 * n + 1024), 0)

    def prepare(self, recording: int) -> None:
        """Get ready for a new job."""
        tally = self.run.tally
        tally["run"] = tally["logged"] = tally["logged_before"] = 0
        tally["recording"] = recording

    def work(self, plan: Plan, job: Job, *, pause_at: float | None = None) -> Iterator[Array]:
        """Do a job, or go on with it, and yield the events that were logged in each chunk.

        Each array is valid only until the next is asked for. If this is broken off at any point,
        another call goes on correctly.
        """
        tally, advance = self.run.tally, advance_for(variant_of(plan.rules))
        until, status = NEVER if pause_at is None else float(pause_at), None
        while status != DONE:
            head = self.queue.head
            extra = 0 if tally["begun"] and tally["orders_given"] else len(job.orders)
            if head["held"] + extra > head["room"] or self._next_queue is not None:
                self._move_to_queue(2 * int(head["held"] + extra), extra)
            status = _call(advance, plan, self.run, self.queue, job, until, pause_at is not None)
            yield self.run.log[: tally["logged"]]

    def copy(self) -> Self:
        """An independent workspace with the same run in it."""
        other = object.__new__(type(self))
        tally, *arrays = self.run
        log = np.empty_like(self.run.log)
        log[: tally["logged"]] = self.run.log[: tally["logged"]]
        run = Run._make([np.array([tally])[0], *map(copy_array, arrays[:-1]), log])
        vars(other).update(vars(self), run=run, queue=copy_queue(self.queue))
        return other

    def _move_to_queue(self, room: int, extra: int) -> None:
        """Clear out overtaken events, into a queue of this size. It only grows if they need it."""
        old = self.queue
        if self._next_queue is None:
            self._next_queue = make_queue(room, self._surge)
        new = self._next_queue
        if old is not new and old.head["held"]:
            move_events(self.run, old, new)
            needed = max(old.head["room"], 2 * (new.head["held"] + extra))
            new.head["room"] = min(new.head["room"], needed)
        self.queue = new
        self._next_queue = None


_idle: weakref.WeakKeyDictionary[Network, list[Workspace]] = weakref.WeakKeyDictionary()
_lock, _compiling = threading.Lock(), threading.Lock()


@contextmanager
def borrowed(plan: Plan, network: Network, recording: int) -> Iterator[Workspace]:
    """A clean workspace. It is kept for later runs, for as long as the network lives."""
    with _lock:
        idle = _idle.setdefault(network, [])
        fitting = [space for space in idle if space.shape == _shape(plan, network.n_nodes)]
        if fitting:
            idle.remove(fitting[-1])
        else:
            del idle[:-2]
    space = fitting[-1] if fitting else Workspace(plan, network.n_nodes)
    space.prepare(recording)
    yield space
    if not space.run.tally["begun"]:
        with _lock:
            idle.append(space)


def _shape(plan: Plan, n: int) -> _Shape:
    rules, sizes = plan.rules, (len(plan.routes), len(plan.campaigns), plan.rules.stages)
    flags = rules.has_edges, rules.has_pools, rules.has_policies, rules.can_cancel
    return _Shape(n, rules.immunised + 1, rules.susceptible, *sizes, *flags)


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
    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self._kernel:
            notice = "compiling the engine, which is needed once for this kind of scenario"
            print(f"gillespie-net: {notice}.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


def _call(kernel: Any, *arguments: Any) -> int:
    if not hasattr(kernel, "overloads"):
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and the engine only runs compiled. Unset it. "
            "To step through a run in plain Python, use gn.reference.NextReaction."
        )
    if kernel.overloads:
        return kernel(*arguments)
    with _compiling, numba_events.install_listener("numba:compile", _CompileNotice(kernel)):
        # Compiling makes millions of objects, and searching them for garbage takes seconds.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            kernel.compile(tuple(map(numba.typeof, arguments)))
        finally:
            if was_collecting:
                gc.enable()
    return kernel(*arguments)
