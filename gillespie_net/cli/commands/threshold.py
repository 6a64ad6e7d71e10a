"""`gillespie-net threshold`."""

import gillespie_net as gn

from ..._support.checks import InputError
from .. import options, specs
from ..command import Flags, Report, is_scenario_file, parsed, picked, refuse
from ..execution import carry_out, scenario_for
from ..options import option
from ..outputs import report_of, side_by_side


@options.command(
    "threshold",
    options.SOURCE,
    *options.NETWORK,
    *options.without(options.MODEL, "transmission_delay"),
    *options.CLOCK,
    *options.POLICIES,
    option(
        "Search",
        "--values",
        "X,... | START:STOP:COUNT",
        "The values of beta or p to try. [default: it finds the peak itself]",
    ),
    option("Search", "--horizon", "TIME", "How long a run of SIS may last.", type=float),
    options.runs("20,000 for each value near the threshold"),
    *options.EXECUTION,
    *options.outputs(
        plot="the estimate beside the analytic thresholds", rows="value tried", but="write_scenario"
    ),
)
def threshold(flags: Flags) -> Report:
    """Estimate the epidemic threshold by simulation.

    It varies beta (p, for a model per step) and starts each run from one random case. The analytic
    thresholds are given in the same unit, with weights and layers; for --replay, the propagator.
    The default is SIR with gamma = 1. Give --beta or --p only by layer or as a schedule, which is
    then scaled as a whole.

    \b
      gillespie-net threshold contacts.csv --plot threshold.png
      gillespie-net threshold contacts.csv --model SIS
      gillespie-net threshold contacts.csv --q 0.3 --immunise by_degree:0.05
    """
    search = picked(flags, "horizon")
    if "values" in flags:
        search["values"] = parsed("values", flags["values"], specs.values)
    scenario = scenario_for(flags if is_scenario_file(flags) else _with_a_model(flags))
    result = carry_out(flags, gn.estimate_threshold, scenario, **search)
    draw = side_by_side(lambda ax: gn.plot.threshold(result, ax=ax))
    return report_of(result, scenario, flags, draw)


def _with_a_model(flags: Flags) -> Flags:
    """The options, with a stand-in for the parameter that is varied."""
    keys = {*flags, *(text.partition("=")[0] for text in flags.get("parameter", ()))}
    for name in ("beta", "p"):
        if "=" not in flags.get(name, "="):
            refuse(flags, [name], "is what this command estimates. Leave it out.")
    if keys & {"q", "steps", "p"} and flags.get("model", "").upper() != "SEIQJRD":
        return {"p": "1e-6", **flags}
    if flags.get("model", "").upper() in ("SI", "SEI"):
        raise InputError(f"--model {flags['model']} has no threshold, as its cases never recover.")
    recovery = {} if keys & {"infectious_period", "gamma1"} else {"gamma": "1"}
    return {"beta": "1e-6", **recovery, **flags}
