"""`gillespie-net fit`."""

import re
import warnings
from typing import Any

import click

import gillespie_net as gn

from ..._support import checks
from ..._support.checks import InputError
from ..._support.display import aligned
from .. import options, specs
from ..command import Flags, Report, is_scenario_file, parsed, picked
from ..execution import execution, scenario_for
from ..options import option
from ..outputs import report_of, side_by_side

_DATA = [
    option(
        "Data",
        "--observe",
        "COLUMN=COUNT",
        "What a column means: in_bed=I, 'cases=new I' or cases=infections. Can be repeated.",
        multiple=True,
    ),
    option("Data", "--start", "DATE", "The date of time 0. --unit is a day by default."),
    option("Data", "--onset", "COLUMN", "The dates to count in a line list."),
    option("Data", "--cumulative/--no-cumulative", None, "Whether new cases are running totals."),
    option(
        "Data",
        "--read-cases",
        "KEY=VALUE",
        "Any other option of gn.read_cases, such as day_first=true. Can be repeated.",
        multiple=True,
    ),
    option(
        "Data", "--noise", "NAME", "poisson, negative_binomial or binomial. [default: exact counts]"
    ),
    option("Data", "--reporting", "SHARE", "The share that is counted, if not fitted.", type=float),
    option("Data", "--dispersion", "K", "Of the negative binomial. [default: fitted]", type=float),
]


@options.command(
    "fit",
    options.SOURCE,
    click.Argument(["cases"], required=False, metavar="CASES-FILE"),
    option(
        "Fit",
        "--prior",
        "NAME=LOW:HIGH",
        "A parameter to fit, with a uniform prior as in beta=0.1:3, or a law as in "
        "beta=lognorm:s=0.5,scale=2 (any of scipy.stats). Repeat it for each.",
        multiple=True,
    ),
    option("Fit", "--forecast", "TIME", "Carry the bands on to this time.", type=float),
    *_DATA,
    *options.SCENARIO,
    options.runs("200,000, or fewer if they are slow"),
    *options.EXECUTION,
    *options.outputs(plot="the bands over the data, and the posterior", rows="posterior draw"),
)
def fit(flags: Flags) -> Report:
    """Fit a scenario to case counts or a line list.

    It gives the posterior of the parameters, and says how far that can be trusted.
    --write-scenario writes the scenario with the posterior's medians.

    \b
      gillespie-net fit scenario.toml cases.csv --prior beta=0.1:3
      gillespie-net fit flu.csv --generate well_mixed:n=763 --prior beta=0.5:5 \\
          --prior gamma=0.1:2 --observe in_bed=I --start 1978-01-21 --plot fit.png
    """
    from ...experiments.base import lines_of

    flags = _with_both_files(flags)
    if "prior" not in flags:
        raise InputError("There is nothing to fit. Give a prior, as in --prior beta=0.1:3.")
    texts = specs.pairs(flags["prior"])
    priors = {name: parsed("prior", f"{name}={text}", _prior) for name, text in texts.items()}
    scenario = scenario_for(_of_scenario(flags, priors))
    with execution(flags) as arguments:
        found = gn.fit(scenario, flags["cases"], priors=priors, **_of_data(flags), **arguments)
        ahead = _ahead(found, flags["forecast"]) if "forecast" in flags and found.complete else []
        where = picked(arguments, "workers", "executor", "progress")
        bands = found.predict(ahead, **where) if ahead else None
    draw = side_by_side(
        lambda ax: gn.plot.fit(found, times=[*found.data.index, *ahead], ax=ax),
        lambda ax: gn.plot.posterior(found, ax=ax),
    )
    lines, data = lines_of(found), found.to_dict()
    if bands is not None:
        data["forecast"] = [
            {"column": name, "time": time, "median": x[0.5], "low": x[0.05], "high": x[0.95]}
            for name in found.data
            for time, x in bands[name].iterrows()
        ]
        cells = ("{column}", "{time:g}", "{median:.0f}", "{low:.0f} to {high:.0f}")
        rows = [[cell.format_map(row) for cell in cells] for row in data["forecast"]]
        lines += ["", *aligned([["forecast of", "time", "median", "90% band"], *rows])]
    return report_of(found, found.scenario, flags, draw, lines=lines, data=data)


def _with_both_files(flags: Flags) -> Flags:
    """With --generate, the only file is that of the cases."""
    if "cases" in flags:
        return flags
    if "generate" not in flags or "source" not in flags:
        raise InputError(
            "Give a scenario and a file of cases, as in: gillespie-net fit scenario.toml cases.csv"
        )
    return {"cases" if name == "source" else name: value for name, value in flags.items()}


def _prior(pair: str) -> Any:
    from ...storage.plain.laws import law_from

    text = specs.pair(pair)[1].strip()
    if ends := re.fullmatch(r"([\d.eE+-]+):([\d.eE+-]+)", text):
        return tuple(map(specs.value, ends.groups()))
    if not re.match(r"[A-Za-z]", text):
        raise InputError("Write LOW:HIGH, as in 0.1:3, or a law such as lognorm:s=0.5,scale=2.")
    name, parameters = specs.named(text)
    return law_from({**parameters, "law": f"scipy.stats.{name.removeprefix('scipy.stats.')}"})


def _of_scenario(flags: Flags, priors: dict[str, Any]) -> Flags:
    """The options, with a stand-in for each of the model's that is only given by its prior."""
    given = {name: x for name, x in flags.items() if name != "unit" or "replay" in flags}
    missing = () if is_scenario_file(flags) else priors.keys() & options.MODEL_PARAMETERS
    return {name: "1" if name == "steps" else "1e-6" for name in missing} | given


def _of_data(flags: Flags) -> dict[str, Any]:
    from ...tables.cases import CaseOptions

    found = picked(flags, "onset", "cumulative", "reporting", "dispersion")
    if "start" in flags:
        start = specs.value(flags["start"])
        found["start"] = start if isinstance(start, int | float) and start < 1e7 else flags["start"]
    if "unit" in flags and ("start" in flags or "replay" not in flags):
        found["unit"] = flags["unit"]
    if (noise := flags.get("noise", "none").lower().replace("-", "_")) != "none":
        found["noise"] = noise
    for name, text in specs.pairs(flags.get("read_cases", ())).items():
        if checks.one_of("option of --read-cases", name, CaseOptions.__dataclass_fields__) in found:
            raise InputError(f"{name} is given twice. Give it once.")
        found[name] = specs.value(text)
    observe = map(specs.pair, flags.get("observe", ()))
    return found | {
        "observe": {name: None if x.lower() in ("", "none") else x for name, x in observe}
    }


def _ahead(found: Any, until: float) -> list[float]:
    """The times after the data, as far apart as the last two rows."""
    before, last = [0.0, *found.data.index][-2:]
    steps = (until - last) / (last - before) + 1e-9
    if not 1 <= steps <= 10_000:
        warnings.warn(
            f"There is no forecast: --forecast {until:g} is not 1 to 10,000 rows after the data, "
            f"which end at {last:g}.",
            stacklevel=1,
        )
        return []
    return [float(f"{last + (last - before) * step:.12g}") for step in range(1, int(steps) + 1)]
