"""What the kernel is given: a scenario as arrays (`Plan`), and the runs to do (`Job`).

Under the discrete clock, all times in here are in steps.
"""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
Record = Any  # one element of a structured array, whose fields are read and set as attributes

NEVER = np.inf
NOBODY = -1

# The kernel returns after about this many events, so that Python can see Ctrl-C and empty the log.
CHUNK = 1 << 16

# The kinds of event, in the order in which they are handled within an instant.
CONTACT = 0  # `source` reaches `node`
INFECTION = 1  # `node` goes where the contact that claimed it leads
PROGRESSION = 2
IMMUNISATION = 3
EXPIRY = 4
ACTION = 5  # plus the policy's index: a case acts, or a round is held
# Two more kinds of order from outside, which are carried out at once.
MOVE, REDRAW = 254, 255

ONSET = 1 << 31  # added to a case that is to draw its contacts, if it was not infectious before

# A contact's tag is its number on the edge, up to UNCOUNTED, plus IN_CHAIN: see contacts/edges.py.
UNCOUNTED, IN_CHAIN = 0x7FFF, 0x8000


def record_type(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def table_of(dtype: np.dtype, **columns: Any) -> Array:
    """An array of records, from a list for each field."""
    table = np.zeros(len(next(iter(columns.values()))), dtype)
    for name, column in columns.items() if len(table) else ():
        table[name] = column
    return table


# The plan.

EXPONENTIAL, FIXED, TABULATED, SCHEDULED = range(4)

LAW = record_type(
    kind="i8",
    scale="f8",  # the mean if exponential, the length if fixed, else a unit for its table
    longest="f8",
    table="i8",  # the law's row in `Laws.guide`, or a schedule's first knot
    knots="i8",
    period="f8",  # of a schedule, or NEVER
    total="f8",  # its integral over a period
    cells_per_time="f8",
    cells_per_hazard="f8",
    has_atoms="u1",
)
KNOT = record_type(
    time="f8",
    passed="f8",  # the integral so far
    rate="f8",
    slope="f8",
    # The last knot before the start of the cell with this knot's number.
    by_time="u4",
    by_hazard="u4",
)
# A stretch of a tabulated law, from the cumulative hazard `start` on. See law_tables.py.
PIECE = record_type(start="f8", centre="f8", zoom="f8", **{f"c{power}": "f8" for power in range(8)})
LEAST_HAZARD, MOST_HAZARD = 2.0**-64, 2.0**64
CELL_SHIFT = 49  # a hazard's cell is its exponent and the top 3 bits of its mantissa
FIRST_CELL = int(np.float64(LEAST_HAZARD).view(np.int64)) >> CELL_SHIFT
CELLS = 128 * 8
FINER = 2  # `Laws.bounds` has 2^FINER cells for each of those

COMPARTMENT = record_type(
    first_exit="u4",
    last_exit="u4",
    first_route="u4",
    last_route="u4",
    infectious="u1",
    infected="u1",
    is_open="u1",  # to infection
    is_susceptible="u1",  # open, and not infectious
    is_final="u1",  # not infected, and with no exit
    imports="u1",  # whether a node in it is not infected, but can become so with no contact
)
# `factors` and `by_node` are rows of `Plan.by_node`, or -1.
EXIT = record_type(law="u4", first_branch="u4", last_branch="u4", factors="i4")
# A branch is taken if it is the first whose `below` exceeds a coin.
BRANCH = record_type(below="f8", by_node="i4", new="u1")

# The contacts of one infectious compartment with one open compartment, `old`. Each route is a
# Poisson process of its own. Layers with schedules of their own have routes of their own.
ROUTE = record_type(
    rate="f8",  # a factor on the hazard of `law`, beside that in `Graph.rates`
    law="u4",  # 0 for a constant rate, or a schedule whose top is 1, or a transmission delay
    first_branch="u4",
    last_branch="u4",
    by="u1",
    old="u1",
    reopens="u1",  # whether a node can come back to `old`
)
# When a node in some compartment can be open to a route.
OPEN_ANY_TIME, OPEN_AFTER_LEAVING, OPEN_NEVER = range(3)

POLICY = record_type(
    start="f8",
    end="f8",
    interval="f8",
    case_probability="f8",
    ring="f8",
    leak="f8",
    lookback="f8",  # in the unit of the list of spells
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
# A window of distancing. Layer -1 is all.
WINDOW = record_type(start="f8", end="f8", factor="f8", layer="i8")
DRAW = record_type(count="i8", compartment="u1")  # nodes that start in a compartment, at random
# An immunisation campaign, with its range of `Plan.ranking`.
CAMPAIGN = record_type(
    time="f8", accuracy="f8", missed="f8", count="i8", first="i8", last="i8", is_named="u1"
)
RANKED = record_type(node="u4", tied="u4")  # `tied` is how many nodes share its score

# Each node's spells, in order of their starts. See contacts/replay.py.
NODE_SPELLS = record_type(first="i8", exposure="f8", longest="f8")
# `through` sums the exposures up to the entry's end.
ENTRY = record_type(through="f8", spell="u4", offset="u4")


class Laws(NamedTuple):
    laws: Array  # LAW
    guide: Array  # [table, cell]: the first piece of each cell
    pieces: Array  # PIECE
    bounds: Array  # by the cell of a length: a hazard from which the transmission delay is longer
    knots: Array  # KNOT
    scales: Array  # by a time's binary exponent: see `waits.add_exactly`


class Graph(NamedTuple):
    offsets: Array  # node i has the arcs from offsets[i] up to offsets[i + 1]
    targets: Array
    layers: Array  # empty without layers
    rates: Array  # [route, arc]; empty if all arcs are alike
    top_rates: Array  # [route, node]: the largest rate among a node's arcs; empty likewise


class Track(NamedTuple):
    """Spells by edge, then by time, as in `networks.temporal.spells.Spells`."""

    offsets: Array
    start: Array
    end: Array
    weights: Array  # empty if all are 1
    through: Array  # the edge's exposure up to each spell's end
    period: float  # or NEVER


class Incoming(NamedTuple):
    """The arcs into each node. Kept only for rings."""

    offsets: Array
    sources: Array
    edges: Array


class Timeline(NamedTuple):
    """When the arcs of a temporal network are on, in the times of its list."""

    edges: Array  # of each arc
    finite: Track
    endless: Track
    nodes: Array  # NODE_SPELLS, and one more to end the last
    entries: Array  # ENTRY
    guide: Array  # for each node, how many of its entries start before each cell of the span
    incoming: Incoming
    span: float
    offset: float  # negative if it is drawn for each run
    unit: float  # the length of the clock's tick


class Mixing(NamedTuple):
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
    is_large: bool  # its nodes do not fit in the processor's cache
    has_edges: bool
    mixes: bool  # it has none
    has_pools: bool  # and all its nodes are alike: see contacts/pools.py
    is_temporal: bool
    has_schedules: bool
    differs_by_node: bool  # in progression
    first_contact_wins: bool  # nothing can void a contact: see first_passage.py
    queues_contacts: bool  # the opposite
    numbers_contacts: bool  # an edge's later contacts are judged, and may be thinned or tied
    can_cancel: bool  # a case may lose the contacts that it has queued
    has_barriers: bool  # a contact with an open node may fail
    thins_all: bool  # even with no leak or distancing: see contacts/judging.py
    linear: bool  # the kernel has to apply the linear mapping
    has_policies: bool
    has_rounds: bool
    has_rings: bool
    susceptible: int  # the compartment that nodes start in
    first_cases: int
    stages: int  # the most compartments that a node passes through, if the first contact wins
    immunised: int  # the next two codes are "free" and "quarantined"
    headroom: float  # the factor by which contacts are drawn faster than the model says
    top_hazard: float  # under the per-node rule, the largest hazard of any edge in a step
    horizon: float  # the last time at which events are handled
    t_max: float


class Plan(NamedTuple):
    rules: Rules
    graph: Graph
    timeline: Timeline
    mixing: Mixing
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
    campaigns: Array  # CAMPAIGN
    ranking: Array  # RANKED
    by_node: Array  # [row, node]


# The job.

ORDER = record_type(time="f8", node="i4", detail="u4", kind="u1")  # of a move: the compartment


class Job(NamedTuple):
    """Runs to do, and the arrays that their results go in."""

    seeds: Array
    orders: Array  # ORDER, for each run
    first_cases: Array  # one more first case for each run, or empty
    # Before each run, `values[run]` are written to these `places` of `cells`, a view of the plan.
    cells: Array
    places: Array
    values: Array
    times: Array  # at which to count heads
    counts: Array  # [run, time, state]
    entries: Array  # [run, time, as in `Run.entries`], or empty
    shifts: Array  # [run]: how far into a repeated list it started
    log_ends: Array  # [run]: the rows that were logged up to its end
    measures: Array  # [run, measure]
    stopped_by: Array  # [run]
