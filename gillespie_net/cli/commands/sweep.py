"""`gillespie-net sweep`."""

import inspect
import re
from typing import Any

import gillespie_net as gn

from ..._support.checks import InputError, inside, one_of
from .. import options, specs
from ..command import Flags, Report, is_scenario_file, parsed, picked, refuse
from ..execution import carry_out, scenario_for
from ..options import MODEL_PARAMETERS, option
from ..outputs import panels, report_of


@options.command(
    "sweep",
    options.SOURCE,
    option(
        "Sweep",
        "--vary",
        "NAME=VALUES",
        "A parameter of the model, clock, policy or generator, with its values: beta=0.1,0.2 or "
        "START:STOP:COUNT, as in beta=0.1:0.5:5. Repeat it for a grid.",
        multiple=True,
    ),
    *options.SCENARIO,
    options.runs("100 for each point"),
    *options.EXECUTION,
    options.MAJOR,
    *options.outputs(
        plot="a measure against one or two parameters",
        rows="point and run",
        output="Save the results as they come. The same command then resumes from the file.",
    ),
    option("Output", "--measure", "NAME", "What --plot shows. [default: final_size]"),
    option("Output", "--heatmap", None, "Draw two parameters as a heat map, not as lines."),
)
def sweep(flags: Flags) -> Report:
    """Run a scenario over a grid of parameters, on the same seeds.

    \b
      gillespie-net sweep contacts.csv --gamma 1 --vary beta=0.05:0.5:10 --plot sweep.png
      gillespie-net sweep scenario.toml --vary delay=0,1,2 --vary duration=3,7 --output s.gnz
    """
    if "vary" not in flags:
        raise InputError("There is nothing to vary. Give values, as in --vary beta=0.1,0.2,0.4.")
    with inside("--vary:"):
        texts = specs.pairs(flags["vary"])
    over = {name: parsed("vary", f"{name}={text}", _axis) for name, text in texts.items()}
    _check_figure(flags, len(over))
    scenario = scenario_for(_with_first_values(flags, over), several_clocks="dt" in over)
    result = carry_out(flags, gn.sweep, scenario, over, **picked(flags, "output"))

    def draw(figure: Any) -> None:
        chart = gn.plot.heatmap if "heatmap" in flags else gn.plot.sweep
        chart(result, **picked(flags, "measure"), ax=panels(figure)[0])

    return report_of(result, scenario, flags, draw if len(over) <= 2 else None)


def _axis(text: str) -> Any:
    """The values of a parameter. Laws and schedules are labelled as they were typed."""
    from ...storage.plain.descriptions import described_by

    given = specs.pair(text)[1]
    values = specs.values(given)
    if not any(isinstance(value, dict | list) for value in values):
        return values
    made = map(described_by, values)
    return dict(zip(specs.items(given), made, strict=True))


def _check_figure(flags: Flags, parameters: int) -> None:
    if not picked(flags, "plot", "report"):
        refuse(flags, ["measure", "heatmap"], "is about the figure. Add --plot FILE.")
    if parameters > 2:
        refuse(flags, ["plot"], "shows at most two parameters. Use --summary FILE for the table.")
    if parameters != 2:
        refuse(flags, ["heatmap"], "needs two parameters. Give --vary twice.")
    one_of("measure", flags.get("measure", "final_size"), options.SUMMARISED)


def _with_first_values(flags: Flags, over: dict[str, Any]) -> Flags:
    """The options, with a first value for each varied parameter that has an option of its own."""
    over = {name.removeprefix("model.").removeprefix("clock."): x for name, x in over.items()}
    own = [*MODEL_PARAMETERS, "initial", "t_max", "dt", "rule", "mapping"]
    refuse(flags, over.keys() & set(own), "conflicts with --vary of the same. Keep one.")
    if "initial" in over:
        refuse(flags, ["initial_node"], "conflicts with --vary initial. Keep one.")
    first: dict[str, Any] = {}
    if not is_scenario_file(flags):
        first = {name: str(next(iter(over[name]))) for name in MODEL_PARAMETERS if name in over}
    if "dt" in over:
        refuse(flags, ["continuous"], "conflicts with --vary dt. Add the step 0 to its values.")
        if picked(flags, "rule", "mapping"):
            first["dt"] = min(filter(None, over["dt"]), default=1)
    return {**flags, **first, **_completed(flags, over)}


def _completed(flags: Flags, over: dict[str, Any]) -> dict[str, Any]:
    """The generator and the policies, with a first value for each varied key that they need."""
    from ...networks.generators import GENERATORS

    first = {name.rpartition(".")[2]: next(iter(values)) for name, values in over.items()}

    def filled(text: str, keys: Any, *, named: bool = False) -> str:
        for key in keys:
            if key in first and not re.search(rf"\b{key}\s*=", text) and not text.endswith(")"):
                text += f"{':' if named and ':' not in text else ','}{key}={first[key]}"
        return text

    def lacks_number(text: str) -> bool:
        return not re.search(r"(^|:)\s*[\d.]", text)

    changed: dict[str, Any] = {}
    if generator := GENERATORS.get(flags.get("generate", "").partition(":")[0]):
        keys = inspect.signature(generator).parameters.keys() - {"rng"}
        changed["generate"] = filled(flags["generate"], sorted(keys), named=True)
    for name in picked(flags, "isolate", "household", "trace", "ring"):
        changed[name] = [filled(text, ["duration"]) for text in flags[name]]
    for name, key in (("immunise", "fraction"), ("distancing", "factor")):
        if name in flags:
            changed[name] = [
                filled(text, [key] * lacks_number(text), named=name == "immunise")
                for text in flags[name]
            ]
    return changed
