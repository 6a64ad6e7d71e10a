"""The state of a run (`Run`), and the records in its buffers. Times are as in `layout.py`."""

from typing import NamedTuple

import numpy as np

from .layout import Array, Record, record_type

# Two nodes fit in a cache line.
NODE = record_type(
    # If the node is open to infection, the time at which a contact has claimed it, or NEVER.
    # Otherwise the time at which it entered its compartment.
    since="f8",
    leaves="f8",
    source="i4",  # who claimed it
    episode="u4",  # how many compartments it has entered
    exposed="i4",  # for rings, its infectious neighbours; without edges, its place in its pool
    state="u1",
    claimed="u1",  # the compartment that the claim leads to
    ever_infected="u1",
    quarantined="u1",
)
STAY = record_type(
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
# Kept only where contacts can be cancelled. A contact holds while its case's `number` is the same.
DRAFT = record_type(onset="f8", drawn_at="f8", number="u4", redrawn="u4")
# The contacts so far on each arc of the case whose contacts are being drawn. The last
# two fields are a list of its own, of the arcs that start a chain.
ARC_USE = record_type(draft="i8", last="f8", contacts="i8", offset="i8", hazard="f8")
OUTBOX = 256  # contacts that are looked up together
POSTED = record_type(
    time="f8",  # or the cumulative hazard, if `onset` is not negative
    onset="f8",
    leaves="f8",
    arc="u8",
    case="u4",
    target="u4",
    offset="u4",
    draft="u4",
    tag="u2",
    route="u1",
)
# A change of compartment: from its low end, `what` has the node (32 bits), the old and the new
# compartment (8 each).
CHANGE = record_type(time="f8", what="i8")
LOGGED = np.dtype([("time", "f8"), ("node", "i4"), ("source", "i4"), ("old", "u1"), ("new", "u1")])

LOGS, COUNTS_ENTRIES = 1, 2  # the bits of `recording`

TALLY = record_type(
    key="u8",  # of the run's random streams
    shift="f8",  # how far into a repeated list the run has started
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
    waiting="i8",
    logged="i8",
    logged_before="i8",  # the rows of earlier chunks
    waiting_since="f8",  # negative at the start, so that instants at time 0 count
    posted="i8",
    earliest_posted="f8",  # with pools, when the next contact is due
    # For first_passage.py: the lengths of its lists, and how far they have been counted.
    arrivals="i8",
    changes="i8",
    arrivals_counted="i8",
    changes_counted="i8",
    onset="f8",  # of the case that is drawing its contacts
    # For contacts/pools.py: the infections so far, the contacts that failed since the last, and
    # the length of `Run.taken`. The rate of contacts, and how much of it is left to the next.
    claims="i8",
    misses="i8",
    taken="i8",
    force="f8",
    threshold="f8",
    forced_until="f8",
    changed_at="f8",
    # Counters that tell one draft of contacts, or one search for a ring, from all earlier ones.
    draft="i8",
    occasion="i8",
    wasted="i8",  # contacts without edges since the last search for someone to infect
    # Where the kernel is in its job.
    reached="f8",  # no later event has been handled, and no earlier one is left
    work="i8",
    run="i8",
    sample="i8",
    begun="u1",
    pools_changed="u1",
    has_spread="u1",
    is_cut="u1",  # a progression lies past the horizon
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
    lapsed: Array  # by policy: whether its rounds have stopped for want of cases
    waiting: Array  # cases that were put in place, and have yet to draw their contacts
    drafts: Array  # DRAFT, by node
    marks: Array  # by node: the last occasion on which a campaign or a ring came by it
    chosen: Array  # by a campaign, or for a ring
    entries: Array  # into each compartment, and last the infections
    arc_use: Array  # ARC_USE
    outbox: Array  # POSTED
    useful: Array  # places in the outbox
    exposure: Array  # [route, node]: how far a case without edges is along its contact process
    exhausted: Array  # by route: whether no one can ever be infected by it again
    pools: Array  # room for all nodes in each compartment, one after the other
    pool_sizes: Array
    taken: Array  # the first nodes that were taken from the pool that all start in
    # Only for first_passage.py.
    arrivals: Array  # CHANGE, from the queue
    sources: Array  # of the arrivals
    changes: Array  # CHANGE, those that follow from them
    spare: Array  # CHANGE, for sorting, like the next two
    cells: Array
    pending: Array
    log: Array  # LOGGED
