"""`gillespie-net validate`."""

from typing import Any

from .. import options as options
from ..command import Flags, Report, picked
from ..execution import execution
from ..options import option
from ..outputs import check_outputs, panels, report_of


@options.command(
    "validate",
    options.SOURCE,
    *options.NETWORK,
    *options.MODEL,
    *options.START,
    *options.CLOCK,
    *options.POLICIES,
    option(
        "Verdict",
        "--theory",
        "NAME,...",
        "Such as message_passing, pairwise, individual. [default: all]",
        multiple=True,
    ),
    option(
        "Verdict",
        "--tolerance",
        "SHARE",
        "The relative error that you accept. [default: 0.05]",
        type=float,
    ),
    options.runs("1,000"),
    *options.EXECUTION,
    options.MAJOR,
    *options.outputs(plot="the theories over the simulation", rows="theory"),
)
def validate(flags: Flags) -> Report:
    """Say which theory can be trusted on a network.

    It simulates the scenario, solves every theory that takes it, and gives each one's error in the
    final size and the peak, with the likely cause of a miss.

    \b
      gillespie-net validate contacts.csv --weight count --beta 0.002 --gamma 1 --plot theory.png
      gillespie-net validate scenario.toml --theory message_passing --json
    """
    from ... import experiments, plot
    from ..scenario import scenario_of, with_clock

    names = [name.strip() for text in flags.get("theory", ()) for name in text.split(",")]
    check_outputs(flags)
    scenario = with_clock(scenario_of(flags), flags)
    with execution(flags) as arguments:
        given = picked(flags, "tolerance", "major") | arguments
        result = experiments.validate(scenario, theories=names or None, **given)

    def draw(figure: Any) -> None:
        plot.validation(result, ax=panels(figure, 1 if result.risk.empty else 2))

    return report_of(result, scenario, flags, draw)
