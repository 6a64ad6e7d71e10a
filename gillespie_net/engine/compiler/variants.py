"""The builds of the kernel. Each leaves out the rules that its scenarios do not have.

In a build, the flags of `layout.Rules` that are listed here are constants. So a scenario pays
neither compile time nor run time for most of what it does not use. There are few builds, since each
is compiled on its first use.
"""

from typing import Any

_STATIC = dict.fromkeys(("is_temporal", "has_schedules", "differs_by_node"), False)
_EDGES = {"has_edges": True, "mixes": False, "has_pools": False}
_NO_BARRIERS = dict.fromkeys(
    (
        "has_barriers",
        "has_policies",
        "has_rounds",
        "has_rings",
        "per_node",
        "thins_all",
        "can_cancel",
    ),
    False,
)
_QUEUED = {"first_contact_wins": False, "queues_contacts": True}
_DECIDED = {"first_contact_wins": True, "queues_contacts": False, "numbers_contacts": False}
_NO_EDGES = {"mixes": True} | dict.fromkeys(
    ("has_edges", "is_temporal", "has_rings", "per_node"), False
)

VARIANTS: list[dict[str, bool]] = [
    _EDGES | _DECIDED | _NO_BARRIERS | _STATIC,
    _EDGES | _DECIDED | _NO_BARRIERS,
    _EDGES | _QUEUED | _NO_BARRIERS | _STATIC,
    _EDGES | _QUEUED | _STATIC,
    _EDGES | _QUEUED,
    _NO_EDGES | _QUEUED | _NO_BARRIERS | {"has_pools": True},
    _NO_EDGES | _QUEUED,
]


def variant_of(rules: Any) -> int:
    """The first build that can run a plan with these rules."""
    return next(
        index
        for index, constants in enumerate(VARIANTS)
        if all(getattr(rules, flag) == value for flag, value in constants.items())
    )
