"""What the kernel sees: a scenario as arrays (`Plan`), and the state of a run (`Run`).

Under the discrete clock, all times in here are in steps.
"""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
Record = Any  # one element of a structured array, whose fields are read and set as attributes

NEVER = np.inf
NOBODY = -1

# The kinds of event, in the order in which they are handled within an instant.
CONTACT = 0  # `source` reaches `node`
INFECTION = 1  # `node` goes where the contact that claimed it leads; also the starting state
PROGRESSION = 2
IMMUNISATION = 3
EXPIRY = 4
ACTION = 5  # plus the policy's index: a case acts, or a round is held

# A contact's tag is its number on the edge, up to UNCOUNTED, plus IN_CHAIN: see contacts.py.
UNCOUNTED, IN_CHAIN = 0x7FFF, 0x8000


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# The plan.

EXPONENTIAL, FIXED, TABULATED = range(3)

LAW = _record(
    kind="i8",
    scale="f8",  # the mean if exponential, the length if fixed, else the table's unit
    longest="f8",
    table="i8",  # the law's row in `Laws.guide`
)
# A stretch of a tabulated law, from the cumulative hazard `start` on. See law_tables.py.
PIECE = _record(start="f8", centre="f8", zoom="f8", **{f"c{power}": "f8" for power in range(8)})
LEAST_HAZARD, MOST_HAZARD = 2.0**-64, 2.0**64
CELL_SHIFT = 49  # a hazard's cell is its exponent and the top 3 bits of its mantissa
FIRST_CELL = int(np.float64(LEAST_HAZARD).view(np.int64)) >> CELL_SHIFT
CELLS = 128 * 8

COMPARTMENT = _record(
    first_exit="u4",
    last_exit="u4",
    first_route="u4",
    last_route="u4",
    infectious="u1",
    infected="u1",
    is_open="u1",  # to infection
    imports="u1",  # whether a node in it is not infected, but can become so with no contact
)
EXIT = _record(law="u4", first_branch="u4", last_branch="u4")
BRANCH = _record(below="f8", new="u1")  # taken if it is the first whose `below` exceeds a coin

# The contacts of one infectious compartment with one open compartment, `old`. Each route is a
# Poisson process of its own.
ROUTE = _record(
    rate="f8",  # of each edge, unless they differ; with a transmission delay, its hazard's factor
    first_branch="u4",
    last_branch="u4",
    old="u1",
    reopens="u1",  # whether a node can come back to `old`
)
# When a node in some compartment can be open to a route.
OPEN_ANY_TIME, OPEN_AFTER_LEAVING, OPEN_NEVER = range(3)

POLICY = _record(
    start="f8",
    end="f8",
    interval="f8",
    case_probability="f8",
    ring="f8",
    leak="f8",
    delay="u4",
    duration="u4",
    at_onset="u1",
    in_rounds="u1",
    act_in_quarantine="u1",
    case="u1",
    traces="u1",
    renew="u1",
    release_on_infection="u1",
)
WINDOW = _record(start="f8", end="f8", factor="f8", layer="i8")  # of distancing; layer -1 is all
DRAW = _record(count="i8", compartment="u1")  # nodes that start in a compartment, at random


class Laws(NamedTuple):
    laws: Array  # LAW
    guide: Array  # [table, cell]: the first piece of each cell
    pieces: Array  # PIECE


class Graph(NamedTuple):
    offsets: Array  # node i has the arcs from offsets[i] up to offsets[i + 1]
    targets: Array
    layers: Array  # empty without layers
    rates: Array  # [route, arc]; empty if each route has one rate for all arcs
    top_rates: Array  # [route, node]: the largest rate among a node's arcs; empty likewise


class Crowd(NamedTuple):
    """A population without edges. The arrays are empty where all nodes are alike."""

    activity: Array  # a factor on each node's rate of contacts
    reach: Array  # the running sum of each node's share in receiving them
    source_class: Array
    target_class: Array
    kept: Array  # [route, source class, target class]: the share of contacts that count


class Rules(NamedTuple):
    """What holds for the whole run."""

    discrete: bool
    per_node: bool  # the per-node rule of the discrete clock
    has_edges: bool
    first_contact_wins: bool  # nothing can void a contact, so only a node's earliest matters
    numbers_contacts: bool  # an edge's later contacts are judged, and may be thinned or tied
    has_policies: bool
    has_rounds: bool
    has_rings: bool
    susceptible: int  # the compartment that nodes start in
    immunised: int  # the next two codes are "free" and "quarantined"
    transmission: int  # the law whose hazard gives the rate of contacts
    top_hazard: float  # under the per-node rule, the largest hazard of any edge in a step
    horizon: float  # the last time at which events are handled
    t_max: float


class Plan(NamedTuple):
    rules: Rules
    graph: Graph
    crowd: Crowd
    laws: Laws
    compartments: Array  # COMPARTMENT
    exits: Array  # EXIT
    branches: Array  # BRANCH
    routes: Array  # ROUTE
    openness: Array  # [route, compartment]
    policies: Array  # POLICY
    traced: Array  # [policy, layer]: the chance that a contact goes
    windows: Array  # WINDOW
    draws: Array  # DRAW


# The state.

# Two nodes fit in a cache line.
NODE = _record(
    # If the node is open to infection, the time at which a contact has claimed it, or NEVER.
    # Otherwise the time at which it entered its compartment.
    since="f8",
    leaves="f8",
    source="i4",  # who claimed it
    episode="u4",  # how many compartments it has entered
    exposed="i4",  # its infectious neighbours; kept only for rings
    state="u1",
    claimed="u1",  # the compartment that the claim leads to
    ever_infected="u1",
    quarantined="u1",
)
STAY = _record(
    began="f8",
    ends="f8",
    left="f8",  # when the last stay ended
    leak="f8",
    sent_at="f8",
    scanned="i8",  # the last occasion on which the node was a step towards a ring
    sent="u4",  # how often it was sent or renewed
    number="u4",  # of this stay
    sent_by="u1",
    release_on_infection="u1",
    listed="u1",  # whether it is in `Run.cases`
)
# The contacts so far on each arc of the case whose contacts are being drawn.
ARC_USE = _record(draft="i8", last="f8", contacts="i8")
OUTBOX = 256  # contacts that are looked up together
POSTED = _record(time="f8", arc="u8", case="u4", target="u4", tag="u2", route="u1")
LOGGED = np.dtype([("time", "f8"), ("node", "i4"), ("source", "i4"), ("old", "u1"), ("new", "u1")])

TALLY = _record(
    key="u8",  # of the run's random streams
    # Head counts.
    infectious="i8",
    infected="i8",
    ever_infected="i8",
    quarantined="i8",
    in_finite_stays="i8",
    absent="i8",
    # Measures up to `time`, and as they stood at the last change among the infected. They take
    # turns, or the compiler would copy two at a time, which stalls on values just written.
    peak="i8",
    peak_time="f8",
    time="f8",
    settled="f8",
    quarantine_time="f8",
    settled_quarantine_time="f8",
    finite_time="f8",
    settled_finite_time="f8",
    absence="f8",
    settled_absence="f8",
    # The lengths of the lists in `Run`.
    touched="i8",
    stayed="i8",
    cases="i8",
    logged="i8",
    posted="i8",
    earliest_posted="f8",
    # Counters that tell one draft of contacts, or one search for a ring, from all earlier ones.
    draft="i8",
    occasion="i8",
    wasted="i8",  # contacts in a crowd since it was last searched for someone to infect
    # Where the kernel is in its job.
    work="i8",
    run="i8",
    sample="i8",
    begun="u1",
    orders_given="u1",
    recording="u1",
)


class Run(NamedTuple):
    """The buffers of a run. After each run they are reset where it touched them."""

    tally: Record  # TALLY
    counts: Array  # by compartment
    nodes: Array  # NODE
    stays: Array  # STAY, by node; empty without policies
    touched: Array  # the nodes that have entered a compartment
    stayed: Array  # the nodes that have been sent to quarantine
    cases: Array  # every infectious node, and some that were; kept only for rounds
    arc_use: Array  # ARC_USE
    outbox: Array  # POSTED
    useful: Array  # places in the outbox
    exposure: Array  # [route, node]: how far a case in a crowd is along its contact process
    exhausted: Array  # by route: whether no one in the crowd can ever be infected by it again
    log: Array  # LOGGED


# The job.

ORDER = _record(time="f8", node="i4", kind="u1", compartment="u1")  # an event given from outside


class Job(NamedTuple):
    """Runs to do, and the arrays that their results go in."""

    seeds: Array
    orders: Array  # ORDER, for each run
    times: Array  # at which to count heads
    counts: Array  # [run, time, state]
    measures: Array  # [run, measure]
    stopped_by: Array  # [run]
