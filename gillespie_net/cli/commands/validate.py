"""`gillespie-net validate`."""

from typing import Any

import gillespie_net as gn

from .. import options
from ..command import Flags, Report
from ..execution import carry_out, scenario_for
from ..options import option
from ..outputs import panels, report_of


@options.command(
    "validate",
    options.SOURCE,
    *options.SCENARIO,
    option(
        "Verdict",
        "--theory",
        "NAME,...",
        "Such as message_passing, pairwise, individual. [default: all]",
        multiple=True,
    ),
    options.tolerance("error"),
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
    names = [name.strip() for text in flags.get("theory", ()) for name in text.split(",")]
    scenario = scenario_for(flags)
    result = carry_out(flags, gn.validate, scenario, theories=names or None)

    def draw(figure: Any) -> None:
        gn.plot.validation(result, ax=panels(figure, 1 if result.risk.empty else 2))

    return report_of(result, scenario, flags, draw)
