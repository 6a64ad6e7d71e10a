"""`gillespie-net run`."""

from .. import options
from ..command import Flags, Report, refuse
from ..execution import scenario_for
from ..options import option


@options.command(
    "run",
    options.SOURCE,
    *options.NETWORK,
    *options.MODEL,
    *options.START,
    *options.CLOCK,
    option("Clock", "--both-clocks", None, "Continuous and discrete time, on the same seeds."),
    *options.POLICIES,
    options.runs("100"),
    *options.EXECUTION,
    options.MAJOR,
    *options.outputs(plot="the epidemic curve and the final sizes", rows="run"),
    option("Output", "--events", "FILE", "With --runs 1: write who infected whom as CSV."),
)
def run(flags: Flags) -> Report:
    """Simulate an outbreak many times, and summarise the runs.

    \b
      gillespie-net run contacts.csv --beta 0.3 --gamma 1 --initial 10 --runs 200 --seed 1
      gillespie-net run contacts.csv --p 0.7 --q 0.3 --isolate delay=1,duration=5
      gillespie-net run scenario.toml --plot outbreak.png
    """
    from ..ensembles import both_clocks, one_clock

    both = "both_clocks" in flags
    if both:
        refuse(flags, ["continuous", "events"], "conflicts with --both-clocks. Keep one.")
    if flags.get("runs") != 1:
        refuse(flags, ["events"], "is for a single run. Add --runs 1.")
    return (both_clocks if both else one_clock)(scenario_for(flags, several_clocks=both), flags)
