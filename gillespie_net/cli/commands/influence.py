"""`gillespie-net influence`."""

import gillespie_net as gn

from .. import options
from ..command import Flags, Report
from ..execution import carry_out, scenario_for
from ..options import option
from ..outputs import report_of, side_by_side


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
    *options.outputs(plot="the final size against degree", rows="node", but="summary"),
)
def influence(flags: Flags) -> Report:
    """Rank the nodes by the outbreaks that each starts.

    Each node in turn is the only first case.

    \b
      gillespie-net influence contacts.csv --beta 0.3 --gamma 1 --runs 1000 --csv ranks.csv
      gillespie-net influence scenario.toml --node Ann --node Bo
    """
    scenario = scenario_for(flags)
    result = carry_out(flags, gn.influence, scenario, nodes=flags.get("node"))
    draw = side_by_side(lambda ax: gn.plot.influence(result, ax=ax))
    ranked = {"The nodes by rank.": result.table.sort_values("rank", kind="stable")}
    return report_of(result, scenario, flags, draw, tables=ranked)
