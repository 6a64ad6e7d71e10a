"""A disease: its compartments, the transitions between them, and how it is passed on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn, Self, cast

from .._support import checks
from .._support.checks import InputError
from .._support.display import as_html, facts
from .._support.frozen import FrozenDict, freeze, in_order
from .distributions.interfaces import is_distribution
from .laws import Exponential, Fixed, Law, LawLike, ScipyLaw, as_law, never_ends
from .node_factors import NodeValues, as_factors
from .schedules import Rate, as_rate
from .transitions import Infection, Progression

# Results use these words beside the compartments' names.
IMMUNISED, FREE, QUARANTINED = "immunised", "free", "quarantined"

_MOST_COMPARTMENTS = 250

ByLayer = float | Mapping[str, float]
RateByLayer = Rate | Mapping[str, Rate]


class Model:
    """A disease with compartments of your own. The presets, such as `SIR`, fill this in.

    Give one of `beta`, `transmission_delay` and `p`. With `p` it is a per-step model, whose
    progressions have a `chance` or a law, never a rate.

    Args:
        compartments: Their names, in the order that tables show them.
        transitions: Any number of `Infection` and `Progression`. Nodes start in the compartment
            that the first `Infection` leaves.
        infectious: The compartments that transmit, or a dict of them with a factor on the rate.
        beta: The rate of contacts along an edge, or a dict of rates by layer. Like any rate, it
            may be a `Schedule` or a function of time.
        transmission_delay: The law of the time from entering an infectious compartment to the
            first contact along an edge. Its hazard is the rate of contacts.
        p: The chance of a contact along an edge in one step, or a dict of chances by layer.
        mu: Turnover. Each node dies at this rate (per-step model: with this chance), and a
            newborn takes its place.
        newborn: The compartment of newborns. By default, the one that nodes start in.
        first_cases: The compartment of first cases. By default, the first infectious one.
        infected: Further compartments that count as infected, such as a hospital stay. The
            infectious ones, and those that progress to them, always count.
        susceptibility: A factor on the rate into each node: an array in node order, a dict by
            node name (1 for the rest), or the name of a node attribute.
        infectiousness: Likewise, a factor on the rate out of each node.

    Attributes:
        parameters: The arguments that the model was made with.
        is_per_step: Whether it is given in chances per step, not in rates.
        susceptible: The compartment that nodes start in.
        infections: The transitions that are infections.
        progressions: The other transitions, without turnover.
    """

    compartments: tuple[str, ...]
    infections: tuple[Infection, ...]
    progressions: tuple[Progression, ...]
    infectious: Mapping[str, float]
    infected: tuple[str, ...]
    susceptible: str
    first_cases: str
    newborn: str
    beta: RateByLayer | None
    p: ByLayer | None
    transmission_delay: Law | None
    mu: Any
    susceptibility: Any
    infectiousness: Any
    is_per_step: bool
    parameters: Mapping[str, Any]

    def __init__(
        self,
        compartments: Sequence[str],
        transitions: Iterable[Infection | Progression],
        *,
        infectious: str | Sequence[str] | Mapping[str, float],
        beta: RateByLayer | None = None,
        transmission_delay: LawLike | None = None,
        p: ByLayer | None = None,
        mu: Rate = 0.0,
        newborn: str | None = None,
        first_cases: str | None = None,
        infected: Sequence[str] = (),
        susceptibility: NodeValues | None = None,
        infectiousness: NodeValues | None = None,
    ) -> None:
        if isinstance(transitions, set | frozenset):
            raise InputError("transitions is a set, but their order matters. Give a list.")
        compartments, transitions = tuple(in_order(compartments)), tuple(transitions)
        if isinstance(infectious, set | frozenset):
            infectious = sorted(in_order(infectious), key=lambda c: (*compartments, c).index(c))
        self._remember({name: value for name, value in locals().items() if name != "self"})
        self._set_transmission(beta, transmission_delay, p)
        self._set_transitions(compartments, transitions)
        self._set_infectious(infectious, infected)
        self._set(
            mu=(checks.chance if self.is_per_step else as_rate)("mu", mu),
            newborn=self._known(newborn or self.susceptible),
            first_cases=self._known(first_cases or next(iter(self.infectious))),
            susceptibility=as_factors("susceptibility", susceptibility),
            infectiousness=as_factors("infectiousness", infectiousness),
        )
        if self.first_cases not in self.infected:
            raise InputError(
                f"first_cases={first_cases!r} is not infected. Choose from {self.infected}."
            )

    def replace(self, **changes: Any) -> Self:
        """The same model with some arguments changed. `None` takes an argument away."""
        return type(self)(**self._merged(changes))

    @property
    def mean_infectious_period(self) -> float:
        """The mean time that a case is infectious: 1 / gamma, 1 / q, or the mean of its law.

        It is defined for a model with one infectious compartment and one way out of it.
        """
        exits = [step for step in all_progressions(self) if step.old in self.infectious]
        varies = any(callable(step.rate) or step.factor is not None for step in exits)
        if len(self.infectious) > 1 or len(exits) > 1 or varies:
            raise InputError(
                f"{self!r} has several infectious compartments or ways out of them, or one that "
                "varies by time or node, so it has no single infectious period."
            )
        if not exits:
            return math.inf
        pace: Any = exits[0].rate or exits[0].chance
        return 1 / pace if pace else cast(Law, exits[0].after).mean

    def __repr__(self) -> str:
        shown = {k: ScipyLaw(v) if is_distribution(v) else v for k, v in self.parameters.items()}
        given = ", ".join(f"{name}={value!r}" for name, value in shown.items())
        per_step = ".per_step" if self.is_per_step and type(self) is not Model else ""
        return f"{type(self).__name__}{per_step}({given})"

    def _repr_html_(self) -> str:
        steps = [("transition", step) for step in (*self.infections, *self.progressions)]
        given = {
            "compartments": ", ".join(self.compartments),
            "infectious": ", ".join(self.infectious),
        }
        given |= {k: x for k, x in self.parameters.items() if k not in (*given, "transitions")}
        shown = [(k, ScipyLaw(x) if is_distribution(x) else x) for k, x in given.items()]
        return as_html(type(self).__name__, *facts(shown + steps * (type(self) is Model)))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"A model cannot be changed. Use .replace({name}=...).")

    # Construction.

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _remember(self, given: Mapping[str, Any]) -> None:
        self._set(parameters=freeze({k: v for k, v in given.items() if v is not None}))

    def _merged(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return {k: v for k, v in {**self.parameters, **changes}.items() if v is not None}

    def _known(self, compartment: Any) -> str:
        return checks.one_of("compartment", compartment, self.compartments)

    def _set_transmission(self, beta: Any, delay: Any, p: Any) -> None:
        if [beta is None, delay is None, p is None].count(False) != 1:
            raise InputError(
                "Give exactly one of beta= (a rate), transmission_delay= (a law) and, "
                "for a per-step model, p= (a chance)."
            )
        law = None if delay is None else as_law("transmission_delay", delay)
        if law == Fixed(0):
            raise InputError("transmission_delay=Fixed(0) takes no time. Give a time above 0.")
        if law is not None and never_ends(law):
            law, beta = None, 0.0
        self._set(
            beta=_by_layer("beta", beta, as_rate),
            p=_by_layer("p", p, checks.chance),
            transmission_delay=law,
            is_per_step=p is not None,
        )

    def _set_transitions(self, compartments: tuple[str, ...], transitions: tuple) -> None:
        _check_names(compartments)
        self._set(compartments=compartments)
        for step in transitions:
            if not isinstance(step, Infection | Progression):
                raise InputError(f"{step!r} is no transition. Give gn.Infection or gn.Progression.")
            for name in (
                step.old,
                *(step.branches if isinstance(step, Progression) else [step.new]),
            ):
                self._known(name)
        infections = tuple(step for step in transitions if isinstance(step, Infection))
        progressions = tuple(step for step in transitions if isinstance(step, Progression))
        if not infections:
            raise InputError("transitions has no infection. Add one, as in gn.Infection('S', 'I').")
        for step in progressions:
            if (step.rate if self.is_per_step else step.chance) is not None:
                raise InputError(
                    f"{step!r} mixes rates and chances. "
                    "Use rate= together with beta=, or chance= together with p=."
                )
        self._set(infections=infections, progressions=progressions, susceptible=infections[0].old)

    def _set_infectious(self, infectious: Any, infected: Sequence[str]) -> None:
        if not isinstance(infectious, Mapping):
            names = [infectious] if isinstance(infectious, str) else infectious
            infectious = dict.fromkeys(names, 1.0)
        factors = {
            self._known(name): checks.number(f"infectious[{name!r}]", factor)
            for name, factor in infectious.items()
        }
        transmitting = FrozenDict({name: f for name, f in factors.items() if f > 0})
        if not transmitting:
            raise InputError(f"infectious={infectious!r} names no compartment that transmits.")
        for infection in self.infections:
            for name in infection.by or ():
                checks.one_of("infectious compartment", name, factors)
        # Between infection and infectiousness a node is infected too. It is not while it is open
        # to infection, even if it may become a case by itself, as imported cases do.
        open_to_infection = {infection.old for infection in self.infections} - set(transmitting)
        ill = {*factors, *map(self._known, [infected] if isinstance(infected, str) else infected)}
        ill |= {infection.new for infection in self.infections} - open_to_infection
        leads_to = set(factors)
        for _ in self.compartments:
            leads_to |= {s.old for s in self.progressions if leads_to & set(s.branches)}
            leads_to -= open_to_infection
        ill |= leads_to
        if self.susceptible in ill:
            raise InputError(f"Nodes start in {self.susceptible!r}, so it cannot be infected.")
        self._set(infectious=transmitting, infected=tuple(c for c in self.compartments if c in ill))


def _check_names(compartments: tuple[str, ...]) -> None:
    if len(compartments) > _MOST_COMPARTMENTS:
        raise InputError(f"{len(compartments)} compartments are over {_MOST_COMPARTMENTS}.")
    for name in compartments:
        if not isinstance(name, str) or not name or name in (IMMUNISED, FREE, QUARANTINED):
            raise InputError(
                f"{name!r} cannot name a compartment. Give any text but "
                f"{IMMUNISED!r}, {FREE!r} and {QUARANTINED!r}, which results use."
            )
        if compartments.count(name) > 1:
            raise InputError(f"compartments lists {name!r} twice. List each once.")


def _by_layer(name: str, value: Any, check: Any) -> ByLayer | None:
    if isinstance(value, Mapping):
        return FrozenDict({layer: check(f"{name}[{layer!r}]", x) for layer, x in value.items()})
    return None if value is None else check(name, value)


def all_progressions(model: Model) -> tuple[Progression, ...]:
    """The progressions that can happen, with the deaths of turnover (of the immunised too)."""
    pace: dict[str, Any] = {"chance" if model.is_per_step else "rate": model.mu}
    mortal = [old for old in (*model.compartments, IMMUNISED) if old != model.newborn]
    # A newborn in place of a newborn changes nothing, unless its waits have a memory.
    waits = [step.after for step in model.progressions if step.old == model.newborn]
    if not all(isinstance(wait, Exponential | None) for wait in waits):
        mortal.append(model.newborn)
    deaths = [Progression(old, model.newborn, **pace) for old in mortal] if model.mu else []
    return tuple(step for step in (*model.progressions, *deaths) if step._can_happen)
