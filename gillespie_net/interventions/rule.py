"""The one rule behind every quarantine policy."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._support import checks
from .._support.checks import InputError
from .._support.frozen import FrozenDict
from ..models import Fixed, Law, LawLike
from ..models.laws import as_law, never_ends
from ..networks import Network
from ..networks.network import mixing_of
from .distancing import set_window


@dataclass(frozen=True, kw_only=True)
class Quarantine:
    """When cases act, whom they send to quarantine, and on what terms.

    The presets in `gn.quarantine` fill this in. Quarantine is a flag beside the compartment, so
    it works with every model.

    Attributes:
        duration: The length of a stay: a number, a law, or `math.inf`.
        when: `"onset"`: each case acts once, `delay` after it becomes infectious, even if it has
            recovered by then. `"rounds"`: every infectious node acts at `start`, and then every
            `interval` while anyone is infected.
        delay: A number or a law.
        interval: The time between rounds.
        start: No case acts before this time.
        end: No case acts at or after this time. Stays that have begun run their course.
        case_probability: The chance that a case acts on an occasion. If not, no one goes.
        act_in_quarantine: Whether a case that is in quarantine just before its moment after
            onset still acts. In rounds it always does.
        case: Whether the case itself goes.
        contacts: The chance that each of its contacts goes, or a dict of chances by layer.
        ring: The chance that each node of its ring goes. The ring is the susceptible nodes two
            hops from the case that are not a neighbour of any infectious node.
        lookback: On a temporal network, contacts and rings go by the pairs that had a spell in
            this long before the case acts. By default, at any time so far.
        renew: Whether a node in quarantine already is renewed to the full length, or left as it
            is. A renewal never shortens a stay or loosens its terms.
        leak: A factor on the rate of an edge (in discrete time, on its chance), once for each
            end that is in quarantine. At 0 nothing passes.
        release_on_infection: Whether a node that is infected in quarantine leaves it at once.
    """

    duration: float | LawLike
    when: str = "onset"
    delay: float | LawLike = 0.0
    interval: float = 1.0
    start: float = 0.0
    end: float = math.inf
    case_probability: float = 1.0
    act_in_quarantine: bool = False
    case: bool = True
    contacts: float | Mapping[str, float] = 0.0
    ring: float = 0.0
    lookback: float = math.inf
    renew: bool = False
    leak: float = 0.0
    release_on_infection: bool = False

    def __post_init__(self) -> None:
        checks.one_of("choice of when=", self.when, ("onset", "rounds"))
        set_window(self)
        fields = vars(self)
        fields["duration"] = _wait("duration", self.duration, infinite=True)
        fields["delay"] = _wait("delay", self.delay, infinite=False)
        fields["interval"] = checks.number("interval", self.interval, positive=True)
        fields["lookback"] = checks.number(
            "lookback", math.inf if self.lookback is None else self.lookback, infinite=True
        )
        for name in ("case_probability", "ring", "leak"):
            fields[name] = checks.chance(name, fields[name])
        for name in ("act_in_quarantine", "case", "renew", "release_on_infection"):
            fields[name] = checks.flag(name, fields[name])
        if isinstance(self.contacts, Mapping):
            fields["contacts"] = FrozenDict(
                {k: checks.chance(f"contacts[{k!r}]", p) for k, p in self.contacts.items()}
            )
        else:
            fields["contacts"] = checks.chance("contacts", self.contacts)
        if self.when == "rounds" and self.delay != 0:
            raise InputError(f"delay={self.delay} has no meaning in rounds. Use start= for those.")
        if self.when == "onset" and self.interval != 1:
            raise InputError(f"interval={self.interval:g} needs when='rounds'.")

    def _check(self, network: Network) -> None:
        if (mixing := mixing_of(network)) and (self.contacts or self.ring):
            raise InputError(
                f"The {mixing.kind} population has no fixed contacts to send to "
                "quarantine. Use gn.quarantine.isolate, or a network with edges."
            )
        for layer in self.contacts if isinstance(self.contacts, Mapping) else ():
            checks.one_of("layer", layer, network.layers)


def _wait(name: str, value: Any, *, infinite: bool) -> float | Law:
    """A float if the wait is certain, else a law."""
    if not isinstance(value, numbers.Real):
        law = as_law(name, value)
        if not (isinstance(law, Fixed) or never_ends(law)):
            return law
        value = law.mean
    return checks.number(name, value, infinite=infinite)
