"""`gillespie-net contrast`."""

from pathlib import Path
from typing import Any

import click

import gillespie_net as gn

from ..._support.checks import InputError
from .. import options
from ..command import Flags, Report, is_scenario_file, picked, refuse
from ..execution import carry_out
from ..options import option
from ..outputs import check_outputs, panels, report_of

_POLICIES = [str(policy.name) for policy in options.POLICIES]


@options.command(
    "contrast",
    options.SOURCE,
    click.Argument(["others"], nargs=-1, metavar="[OTHER.toml]..."),
    *options.SCENARIO,
    option("Policies (each can be repeated)", "--together", None, "Also try all of them at once."),
    options.runs("200 for each scenario"),
    *options.EXECUTION,
    *options.outputs(
        plot="cases averted against quarantine or doses", rows="scenario", but="write_scenario"
    ),
)
def contrast(flags: Flags) -> Report:
    """Measure what policies avert, and at what cost.

    Each policy is tried on its own, against the scenario without it and on the same seeds. Further
    scenario files are held against the first.

    \b
      gillespie-net contrast flu.toml --isolate delay=1,duration=7 --immunise by_degree:0.1
      gillespie-net contrast nothing.toml masks.toml closure.toml --report policies.html
    """
    check_outputs(flags)
    result = carry_out(flags, gn.contrast, _scenarios(flags))

    def draw(figure: Any) -> None:
        costs = [cost for cost in ("quarantine_time", "doses") if result.table[cost].any()]
        axes = panels(figure, len(costs) or 1)
        figure.set_figwidth(figure.get_figwidth() + 2)
        for cost, ax in zip(costs or ["absence"], axes, strict=True):
            gn.plot.contrast(result, cost=cost, ax=ax)
        for ax in axes[:-1]:
            ax.get_legend().remove()

    averted = result.table.filter(like="averted")
    tables = {
        "The means.": result.table.drop(columns=averted.columns),
        "The first scenario's means less each one's own.": averted.filter(regex="^(?!.*_per_)"),
        "The costs per case averted.": averted.filter(like="_per_"),
    }
    return report_of(result, result.scenario, flags, draw, tables=tables)


def _scenarios(flags: Flags) -> dict[str, Any]:
    from ..scenario import scenario_of, with_clock, with_policies

    files = [flags.get("source", ""), *flags.get("others", ())]
    for file in files if len(files) > 1 else ():
        if not is_scenario_file({"source": file}):
            raise InputError(f"{file} is no scenario file. Give one network, or files in .toml.")
    given = [(name, text) for name in _POLICIES for text in flags.get(name, ())]
    if len(given) < 2:
        refuse(flags, ["together"], "needs two policies or more.")
    plain = {name: value for name, value in flags.items() if name not in _POLICIES}
    first = with_clock(scenario_of(plain), flags)
    stems = [Path(file).stem for file in files]
    names = stems if len(set(stems)) == len(stems) else files
    found = [(names[0] if first.interventions or len(files) > 1 else "no policy", first)]
    for name, file in zip(names[1:], files[1:], strict=True):
        own = {**plain, "source": file}
        found.append((name, with_clock(scenario_of(own), own)))
    found += [(f"{name} {text}", with_policies(first, {name: [text]})) for name, text in given]
    if "together" in flags:
        found.append(("together", with_policies(first, picked(flags, *_POLICIES))))
    if len(found) < 2:
        raise InputError(
            "There is nothing to contrast. Give a policy, as in --isolate delay=1,duration=7, or a "
            "second scenario file."
        )
    if len(dict(found)) < len(found):
        raise InputError("A policy or a file is given twice. Give each once.")
    return dict(found)
