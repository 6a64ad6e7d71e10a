"""`gillespie-net influence`."""

from typing import Any

from .. import options
from ..command import Flags, Report, picked
from ..execution import execution
from ..options import option
from ..outputs import check_outputs, panels, report_of


@options.command(
    "influence",
    options.SOURCE,
    *options.NETWORK,
    *options.MODEL,
    option(
        "Start and end",
        "--node",
        "NAME",
        "A node to start from. Repeat it. [default: every node]",
        multiple=True,
    ),
    *options.without(options.START, "initial", "initial_node"),
    *options.CLOCK,
    *options.POLICIES,
    options.runs("100 from each node"),
    *options.EXECUTION,
    options.MAJOR,
    *options.without(options.outputs(plot="the final size against degree", rows="node"), "summary"),
)
def influence(flags: Flags) -> Report:
    """Rank the nodes by the outbreaks that each starts.

    Each node in turn is the only first case.

    \b
      gillespie-net influence contacts.csv --beta 0.3 --gamma 1 --runs 1000 --csv ranks.csv
      gillespie-net influence scenario.toml --node Ann --node Bo
    """
    from ... import experiments, plot
    from ..scenario import scenario_of, with_clock

    check_outputs(flags)
    scenario = with_clock(scenario_of(flags), flags)
    with execution(flags) as arguments:
        arguments |= picked(flags, "major")
        result = experiments.influence(scenario, nodes=flags.get("node"), **arguments)

    def draw(figure: Any) -> None:
        plot.influence(result, ax=panels(figure)[0])

    ranked = {"The nodes by rank.": result.table.sort_values("rank", kind="stable")}
    return report_of(result, scenario, flags, draw, tables=ranked)
