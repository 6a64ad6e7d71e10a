"""From the options of a command to a scenario. An option that would be ignored is an error."""

import math
from pathlib import Path
from typing import Any

from .._support.checks import InputError, inside, unknown
from ..clocks import Clock, Continuous, Discrete
from ..interventions import Intervention
from ..models import Model
from ..networks.formats.options import ContactOptions
from ..scenario import Scenario
from ..scenario.description import has_own_clock
from ..storage import read_scenario
from ..storage.plain.descriptions import initial_from, intervention_from, model_from
from ..storage.plain.network_source import network_from_source
from . import options, specs
from .command import Flags, is_saved_result, is_scenario_file, parsed, picked, refuse
from .options import MODEL_PARAMETERS

_TIMES = ("tick", "unit", "resolution")
_READER = ("weight", "layer", "directed", "nodes", "read", *_TIMES)
_CLOCK = ("dt", "continuous", "rule", "mapping")
# The key of the value that may stand alone at the start of each policy's option.
_POLICIES = {
    **dict.fromkeys(("isolate", "household", "trace", "ring")),
    "immunise": "fraction",
    "distancing": "factor",
}
# A model that has the stage which an option is about.
_STAGES = {"sigma": "SEIR", "latent_period": "SEIR", "omega": "SIRS", "immune_period": "SIRS"}
_LAWS = [option.name for option in options.MODEL if option.metavar == options.LAW]


def scenario_of(flags: Flags) -> Scenario:
    """The scenario of a file, or of the options. Of the clock options, see `with_clock`."""
    if is_scenario_file(flags):
        return _from_file(flags)
    # A mistake in the model or a policy should not have to wait for a large file to be read.
    _model(flags, ())
    _interventions(flags, ())
    initial, network = _initial(flags), network_of(flags)
    layers = getattr(network, "layers", ())
    return Scenario(
        network,
        _model(flags, layers),
        initial=initial,
        interventions=_interventions(flags, layers),
        **picked(flags, "t_max"),
    )


def network_of(flags: Flags) -> Any:
    """The network of a file, a scenario file or a generator; a recipe if it is to be fresh."""
    if is_scenario_file(flags):
        return _from_file(flags).network
    if ("source" in flags) == ("generate" in flags):
        raise InputError(
            "Give either a network file, a scenario.toml, or --generate, as in "
            "--generate barabasi_albert:n=10000,m=3."
        )
    if is_saved_result(flags):
        raise InputError(
            f"{flags['source']} holds saved results, which `gillespie-net info` shows. "
            "Give a network file or a scenario.toml."
        )
    playing = {k: parsed(k, x, _time) for k, x in picked(flags, "period", "offset").items()}
    if "source" in flags:
        refuse(flags, ["fresh"], "needs --generate: a file holds one network.")
        if "replay" not in flags:
            refuse(flags, [*_TIMES, *playing], "is for contacts in time. Add --replay.")
        if "period" not in flags:
            refuse(flags, ["offset"], "is for a list that repeats. Add --period.")
        table = {"file": flags["source"], **_reader_options(flags), **playing}
        return network_from_source(table | picked(flags, "replay", "layers_by"), Path())
    refuse(flags, _READER, "is for a network file, and --generate reads none. Leave it out.")
    with inside(f"--generate {flags['generate']}:"):
        name, options = specs.named(flags["generate"])
        refuse(flags, options.keys() & playing.keys(), "is given there too. Give it once.")
        if name.lower().replace("-", "_") != "activity_driven":
            refuse(flags, ["replay", *playing], "is for contacts in time, and these have none.")
        table = {**options, **playing, "generator": name, **picked(flags, "fresh", "layers_by")}
        return network_from_source(table, Path())


def with_clock(scenario: Scenario, flags: Flags, *, several: bool = False) -> Scenario:
    """`scenario` under the clock of the options. `several`: it will meet other clocks too."""
    if not picked(flags, *_CLOCK):
        return scenario
    if has_own_clock(scenario):
        refuse(flags, _CLOCK, f"conflicts with the [clock] in {flags['source']}. Keep one.")
    return scenario.replace(clock=_clock(flags, scenario.model, several))


def with_policies(scenario: Scenario, flags: Flags) -> Scenario:
    """`scenario` with the policies of the options added to its own."""
    more = _interventions(flags, getattr(scenario.network, "layers", ()))
    return scenario.replace(interventions=[*scenario.interventions, *more]) if more else scenario


def _time(text: str) -> Any:
    if isinstance(time := specs.number_or_table(text), str) and time != "random":
        raise InputError("Give a plain number, in the model's unit of time.")
    return time


def _from_file(flags: Flags) -> Scenario:
    file = flags["source"]
    described = [option.name for option in (*options.NETWORK, *options.MODEL)]
    refuse(
        flags,
        [*described, "initial", "initial_node"],
        f"conflicts with {file}, which sets the network, the model and the first cases. "
        "Change the file, or leave the option out.",
    )
    scenario = read_scenario(file)
    if math.isfinite(scenario.t_max):
        refuse(flags, ["t_max"], f"conflicts with the t_max in {file}. Keep one.")
    changes = picked(flags, "t_max")
    return with_policies(scenario.replace(**changes) if changes else scenario, flags)


def _reader_options(flags: Flags) -> dict[str, Any]:
    known = [*ContactOptions.__dataclass_fields__, "nodes"]
    with inside("--read:"):
        texts = specs.pairs(flags.get("read", ()))
        for key in texts:
            if key not in known:
                raise unknown("option of the reader", key, known)
    refuse(flags, texts.keys() & set(_READER), "is given with --read too. Give it once.")
    if "replay" not in flags:
        for key in sorted(texts.keys() & set(_TIMES)):
            raise InputError(f"--read {key} is for contacts in time. Add --replay.")
    texts |= picked(flags, "weight", "layer", "nodes", *_TIMES)
    options = {key: _reader_value(key, text) for key, text in texts.items()}
    return options | picked(flags, "directed")


def _reader_value(key: str, text: str) -> Any:
    """Columns and marks stay text, since the reader knows best what a name such as 2019 means."""
    if key == "node_columns" or (text.startswith("[") and text.endswith("]")):
        return specs.items(text.strip("[]"))
    if key == "resolution":
        return specs.value(text)
    words = {"true": True, "false": False, "tab": "\t", "\\t": "\t", "space": " "}
    is_word = text.lower() in ("true", "false") or key == "separator"
    return words.get(text.lower(), text) if is_word else text


def _model(flags: Flags, layers: Any) -> Model:
    with inside("--parameter:"):
        texts = specs.pairs(flags.get("parameter", ()))
    refuse(flags, texts.keys() & set(MODEL_PARAMETERS), "is given with --parameter too. Keep one.")
    texts |= picked(flags, *MODEL_PARAMETERS)
    if not texts.keys() & {"beta", "p", "transmission_delay"}:
        raise InputError(
            "Give rates, as in --beta 0.3 --gamma 1, or chances, as in --p 0.7 --q 0.3."
        )
    name = flags.get("model", "SIR")
    if "model" not in flags:
        for option, example in _STAGES.items():
            refuse(flags, [option], f"is not part of SIR. Name the model, as in --model {example}.")
    if "p" in texts:
        rates = ["beta", "gamma", "sigma", "omega", *_LAWS]
        refuse(flags, rates, "is for a model in rates, and --p is a chance. Do not mix the two.")
    elif name.upper() != "SEIQJRD":  # whose q is an infectiousness
        refuse(flags, ["q", "steps"], "is for a model per step. Use --p, or use --gamma for it.")
    table = {
        key: parsed(key, text, specs.law if _is_law(key) else specs.rate)
        for key, text in texts.items()
    }
    with inside("In the model:"):
        return model_from(table | {"type": name}, layers)


def _is_law(key: str) -> bool:
    return key in _LAWS or key.endswith("_period")


def _initial(flags: Flags) -> Any:
    if "initial_node" in flags:
        refuse(flags, ["initial"], "conflicts with --initial-node. Keep one.")
        return flags["initial_node"]
    initial = parsed("initial", flags.get("initial", "1"), specs.number_or_table)
    if isinstance(initial, str | bool):
        raise InputError(
            f"--initial {flags['initial']} is not a count such as 10, or a share such as 0.05. "
            "To name a first case, use --initial-node."
        )
    return initial_from(initial)


def _clock(flags: Flags, model: Model, several: bool) -> Clock:
    if "continuous" in flags:
        refuse(flags, ["dt"], "conflicts with --continuous. Keep one.")
    clock: Clock
    if "continuous" in flags or not ("dt" in flags or model.is_per_step):
        refuse(flags, ["rule"], "is for discrete time. Give --dt, or leave it out.")
        clock, converts = Continuous(**picked(flags, "mapping")), model.is_per_step
    else:
        clock = Discrete(**picked(flags, "dt", "rule", "mapping"))
        converts = not (model.is_per_step and clock.dt == 1)
    if not (converts or several):
        refuse(flags, ["mapping"], "has nothing to convert under this clock. Give another --dt.")
    return clock


def _interventions(flags: Flags, layers: Any) -> list[Intervention]:
    def make(name: str, text: str) -> Intervention:
        if name == "immunise":
            strategy, table = specs.named(text, _POLICIES[name])
            table["strategy"] = strategy.replace("-", "_")
        else:
            table = specs.table(text, _POLICIES[name])
        if "type" in table:
            raise InputError("There is no key 'type'.")
        return intervention_from(table | {"type": name}, layers)

    made = []
    for name in _POLICIES:
        for text in flags.get(name, ()):
            with inside(f"--{name} {text}:"):
                made.append(make(name, text))
    return made
