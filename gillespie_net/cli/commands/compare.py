"""`gillespie-net compare`."""

from typing import Any

import gillespie_net as gn

from ..._support.checks import one_of
from .. import options, specs
from ..command import Flags, Report, parsed, picked, refuse
from ..execution import carry_out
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
        "Clock",
        "--window",
        "LENGTH,...",
        "In place of steps: windows in which to add up the contacts of a list that is replayed. "
        "One --dt then sets the clock of all runs.",
        multiple=True,
    ),
    options.tolerance("bias"),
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
    *options.outputs(plot="the bias against the step or window", rows="mapping, step and measure"),
)
def compare(flags: Flags) -> Report:
    """Measure what a time step, or adding up contacts, does to the result.

    It runs the scenario in continuous time and at each step, on the same seeds, and gives the bias
    of each measure and the largest step that is within the tolerance.

    \b
      gillespie-net compare contacts.csv --beta 0.3 --gamma 1 --initial 10 --dt 1,0.5,0.1
      gillespie-net compare scenario.toml --mapping hazard,matched --plot bias.png
      gillespie-net compare times.csv --replay --period 5 --beta 9 --gamma 1 --window 0.1,1,5
    """
    from ..scenario import scenario_of, with_clock

    def listed(name: str) -> list[Any]:
        return [x for text in flags.get(name, ()) for x in parsed(name, text, specs.values)]

    measures = [one_of("measure", name, options.SUMMARISED) for name in listed("measure")]
    measures = measures or ["final_size", "peak"]
    check_outputs(flags)
    scenario = scenario_of(flags)
    varied: dict[str, Any] = {"dt": listed("dt") or None, "mappings": listed("mapping") or None}
    varied |= picked(flags, "rule")
    if "window" in flags:
        clock = {name: values for name in ("dt", "mapping") if (values := listed(name))}
        several = [name for name, values in clock.items() if len(values) > 1]
        refuse(flags, several, "takes one value beside --window. Compare one thing at a time.")
        scenario = with_clock(scenario, {**flags, **{name: x[0] for name, x in clock.items()}})
        varied = {"window": listed("window")}
    result = carry_out(flags, gn.compare, scenario, measures=measures, **varied)

    def draw(figure: Any) -> None:
        for measure, ax in zip(measures, panels(figure, len(measures)), strict=True):
            gn.plot.bias(result, measure=measure, ax=ax)

    return report_of(result, scenario, flags, draw)
