"""The classic models. Each is a path through the compartments, and only fills in a `Model`."""

from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, Self

from .._support import checks
from .._support.checks import InputError
from .laws import Fixed, LawLike, as_law
from .model import ByLayer, Model, RateByLayer
from .node_factors import as_factors
from .schedules import Rate, as_rate
from .transitions import Infection, Progression


class _Stage(NamedTuple):
    """The four arguments that can say how long a compartment lasts."""

    rate: str
    law: str
    chance: str
    steps: str


_STAGES = {
    "M": _Stage("delta", "maternal_period", "maternal_chance", "maternal_steps"),
    "E": _Stage("sigma", "latent_period", "latent_chance", "latent_steps"),
    "I": _Stage("gamma", "infectious_period", "q", "steps"),
    "R": _Stage("omega", "immune_period", "immune_chance", "immune_steps"),
}
_TRANSMISSION = ("beta", "transmission_delay", "p")
_SHARED = ("mu", "susceptibility", "infectiousness")


class _Path(Model):
    """A model whose name spells the path of a node. The step out of S is the infection."""

    _path: ClassVar[str]

    def __init__(
        self,
        *,
        beta: RateByLayer | None = None,
        transmission_delay: LawLike | None = None,
        **options: Any,
    ) -> None:
        self._build({"beta": beta, "transmission_delay": transmission_delay, **options}, False)

    @classmethod
    def per_step(cls, *, p: ByLayer, **options: Any) -> Self:
        """The model in chances per step. Its step is the unit of time.

        Args:
            p: The chance of a contact along an edge in one step, or a dict of chances by layer.
            **options: For I, the chance `q` to leave in a step, or a fixed number of `steps`.
                Likewise `latent_chance` or `latent_steps` for E, `immune_chance` or
                `immune_steps` for R, and `maternal_chance` or `maternal_steps` for M.
                Also `mu` (a chance), `susceptibility`, `infectiousness` and `recovery`.
        """
        model = cls.__new__(cls)
        model._build({"p": p, **options}, True)
        return model

    def replace(self, **changes: Any) -> Self:
        """The same model with some arguments changed.

        An argument displaces its alternative, as `infectious_period` does `gamma`.
        """
        for group in (("beta", "transmission_delay"), *_STAGES.values()):
            if any(changes.get(name) is not None for name in group):
                changes = dict.fromkeys(group) | changes
        make = self.per_step if self.is_per_step else type(self)
        return make(**self._merged(changes))

    def _build(self, given: dict[str, Any], per_step: bool) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        self._check_names(given, per_step)
        transitions = [
            Infection(old, new) if old == "S" else self._progression(old, new, given, per_step)
            for old, new in pairwise(self._path)
        ]
        super().__init__(
            list(dict.fromkeys(self._path)),
            transitions,
            infectious="I",
            newborn=self._path[0],
            **{name: given[name] for name in (*_TRANSMISSION, *_SHARED) if name in given},
        )
        self._remember(given)

    def _arguments(self, per_step: bool) -> list[str]:
        stages = [_STAGES[old] for old in self._path[:-1] if old != "S"]
        own = [name for stage in stages for name in (stage[2:] if per_step else stage[:2])]
        own += ["recovery"] if _STAGES["I"] in stages else []
        return [*(_TRANSMISSION[2:] if per_step else _TRANSMISSION[:2]), *own, *_SHARED]

    def _check_names(self, given: dict[str, Any], per_step: bool) -> None:
        known, others = self._arguments(per_step), self._arguments(not per_step)
        for name in given:
            if name not in known and name in others:
                raise InputError(
                    f"{name}={given[name]!r} would mix rates and chances. Give rates to "
                    f"{self._path}(beta=...), or chances to {self._path}.per_step(p=...)."
                )
            checks.one_of(f"{self._path} parameter", name, known)

    def _progression(
        self, old: str, new: str, given: dict[str, Any], per_step: bool
    ) -> Progression:
        pace, length = _STAGES[old][2:] if per_step else _STAGES[old][:2]
        if (pace in given) == (length in given):
            raise InputError(
                f"{self._path} needs exactly one of {pace}= and {length}=, for the time in {old}."
            )
        wait: dict[str, Any]
        if pace in given and per_step:
            wait = {"chance": checks.chance(pace, given[pace])}
        elif pace in given:
            wait = {"rate": as_rate(pace, given[pace])}
        elif per_step:
            wait = {"after": Fixed(checks.count(length, given[length], least=1))}
        else:
            wait = {"after": as_law(length, given[length])}
        factor = as_factors("recovery", given.get("recovery")) if old == "I" else None
        return Progression(old, new, **wait, factor=factor)


class SI(_Path):
    """Cases never recover. Takes `beta` or `transmission_delay`; see `SIR` for the options."""

    _path = "SI"


class SIS(_Path):
    """Cases become susceptible again. Takes what `SIR` takes."""

    _path = "SIS"


class SIR(_Path):
    """Cases recover for good.

    Args:
        beta: The rate of contacts along an edge, or a dict of rates by layer.
        transmission_delay: In place of `beta`, the law of the time to an edge's first contact.
        **options: The recovery rate `gamma`, or the law `infectious_period`. Every preset also
            takes `mu`, `susceptibility` and `infectiousness`, as in `Model`. `recovery` is given
            like `susceptibility`, and multiplies each node's hazard of leaving I.
    """

    _path = "SIR"


class SIRS(_Path):
    """`SIR` in which immunity is lost at the rate `omega`, or after the law `immune_period`."""

    _path = "SIRS"


class SEI(_Path):
    """`SI` with a latent stage, left at the rate `sigma` or after the law `latent_period`."""

    _path = "SEI"


class SEIS(_Path):
    """`SIS` with a latent stage, left at the rate `sigma` or after the law `latent_period`."""

    _path = "SEIS"


class SEIR(_Path):
    """`SIR` with a latent stage, left at the rate `sigma` or after the law `latent_period`."""

    _path = "SEIR"


class SEIRS(_Path):
    """`SEIR` in which immunity is lost at the rate `omega`, or after the law `immune_period`."""

    _path = "SEIRS"


class MSEIR(_Path):
    """`SEIR` whose newborns lose maternal immunity at the rate `delta`, or `maternal_period`."""

    _path = "MSEIR"


class MSEIRS(_Path):
    """`SEIRS` whose newborns lose maternal immunity at the rate `delta`, or `maternal_period`."""

    _path = "MSEIRS"


class SEIQJRD(Model):
    """The SARS model of Miloš (2008, equation 2.3), with quarantine Q, isolation J and deaths D.

    Args:
        beta: The rate of contacts of a case with symptoms (I).
        k: The rate from E to I.
        sigma: The rate from Q to J.
        gamma1: The rate of recovery from I.
        gamma2: The rate of recovery from J.
        delta: The rate of death in I and in J.
        u1: The rate from E to Q. Like any rate, it may be a `Schedule` or a function of time.
        u2: The rate from I to J.
        q: The infectiousness of E, relative to I.
        epsilon: The infectiousness of Q, relative to I.
        ell: The infectiousness of J, relative to I.
        **options: `mu`, `susceptibility` and `infectiousness`, as in `Model`, and `recovery`, a
            factor by node on `gamma1` and `gamma2`.
    """

    def __init__(
        self,
        *,
        beta: RateByLayer,
        k: Rate,
        sigma: Rate,
        gamma1: Rate,
        gamma2: Rate,
        delta: Rate,
        u1: Rate = 0.0,
        u2: Rate = 0.0,
        q: float = 0.0,
        epsilon: float = 0.0,
        ell: float = 0.0,
        **options: Any,
    ) -> None:
        rates = {"k": k, "sigma": sigma, "gamma1": gamma1, "gamma2": gamma2, "delta": delta}
        factors = {"q": q, "epsilon": epsilon, "ell": ell}
        controls = {"u1": u1, "u2": u2}
        for name, value in {**rates, **factors, **controls}.items():
            (checks.number if name in factors else as_rate)(name, value)
        for name in options:
            checks.one_of(
                "SEIQJRD parameter", name, [*rates, *factors, *controls, *_SHARED, "recovery"]
            )
        recovery = options.get("recovery")
        super().__init__(
            list("SEIQJRD"),
            [
                Infection("S", "E"),
                Progression("E", "I", rate=k),
                Progression("E", "Q", rate=u1),
                Progression("Q", "J", rate=sigma),
                Progression("I", "J", rate=u2),
                Progression("I", "R", rate=gamma1, factor=recovery),
                Progression("J", "R", rate=gamma2, factor=recovery),
                Progression("I", "D", rate=delta),
                Progression("J", "D", rate=delta),
            ],
            infectious={"I": 1.0, "E": q, "Q": epsilon, "J": ell},
            beta=beta,
            **{name: options[name] for name in _SHARED if name in options},
        )
        self._remember({"beta": beta, **rates, **controls, **factors, **options})


def arguments_of(model: Model) -> list[str]:
    """The arguments that a model takes, given or not."""
    return model._arguments(model.is_per_step) if isinstance(model, _Path) else list(_SHARED)
