"""`gillespie-net compare`."""

from typing import Any

from ..._support.checks import one_of
from .. import options as options
from .. import specs
from ..command import Flags, Report, picked
from ..execution import execution
from ..options import option
from ..outputs import check_outputs, panels, report_of


@options.command(
    "compare",
    options.SOURCE,
    *options.NETWORK,
    *options.MODEL,
    *options.START,
    option(
        "Clock",
        "--dt",
        "STEP,...",
        "The steps to try. [default: the scenario's own, else four that suit the model]",
        multiple=True,
    ),
    option(
        "Clock", "--mapping", "NAME,...", "Of hazard (default), linear, matched.", multiple=True
    ),
    options.RULE,
    option(
        "Verdict",
        "--tolerance",
        "SHARE",
        "The relative bias that you accept. [default: 0.05]",
        type=float,
    ),
    option(
        "Verdict",
        "--measure",
        "NAME,...",
        "The measures to judge and draw. [default: final_size,peak]",
        multiple=True,
    ),
    *options.POLICIES,
    options.runs("200 for each clock"),
    *options.EXECUTION,
    options.MAJOR,
    *options.outputs(plot="the bias against the step", rows="mapping, step and measure"),
)
def compare(flags: Flags) -> Report:
    """Measure what a time step does to the result.

    It runs the scenario in continuous time and at each step, on the same seeds, and gives the bias
    of each measure and the largest step that is within the tolerance.

    \b
      gillespie-net compare contacts.csv --beta 0.3 --gamma 1 --initial 10 --dt 1,0.5,0.1
      gillespie-net compare scenario.toml --mapping hazard,matched --plot bias.png
    """
    from ... import experiments, plot
    from ..scenario import parsed, scenario_of

    def listed(name: str) -> list[Any]:
        return [x for text in flags.get(name, ()) for x in parsed(name, text, specs.values)]

    known = (*options.MEASURES, "major_probability", "major_size")
    measures = [one_of("measure", name, known) for name in listed("measure")]
    measures = measures or ["final_size", "peak"]
    check_outputs(flags)
    scenario = scenario_of(flags)
    check_outputs(flags, scenario.network)
    with execution(flags) as arguments:
        result = experiments.compare(
            scenario,
            dt=listed("dt") or None,
            mappings=listed("mapping") or None,
            measures=measures,
            **picked(flags, "rule", "tolerance", "major"),
            **arguments,
        )

    def draw(figure: Any) -> None:
        for measure, ax in zip(measures, panels(figure, len(measures)), strict=True):
            plot.bias(result, measure=measure, ax=ax)

    return report_of(result, scenario, flags, draw)
