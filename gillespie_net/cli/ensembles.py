"""What `gillespie-net run` prints and draws, under one clock or both."""

import math
from functools import partial
from typing import Any

import gillespie_net as gn

from .._support.checks import InputError
from ..clocks import Clock, Continuous, Discrete, is_per_node, times_of, unit_of
from ..experiments import Ensemble, Estimate, ensemble, sweep
from ..experiments.base import aligned, lines_of
from ..networks import Network, TemporalNetwork
from ..scenario import Scenario
from ..storage.plain.descriptions import clock_data
from . import options
from .command import Flags, Report
from .execution import carry_out
from .outputs import panels, report_of


def one_clock(scenario: Scenario, flags: Flags) -> Report:
    result = carry_out(flags, ensemble, scenario)
    lines = [f"{_heading(scenario)}, in {_clock_name(scenario.clock)}", *lines_of(result)]
    return report_of(
        result,
        scenario,
        flags,
        partial(_draw, ensembles=[result]),
        lines=lines,
        data=result.to_dict() | _setting(scenario),
        tables={"The mean of each measure.": result.summary(tidy=True)},
        figures=[partial(_draw_cases, many=result)],
    )


def both_clocks(scenario: Scenario, flags: Flags) -> Report:
    own = scenario.clock
    if not isinstance(own, Discrete) and not scenario.model.is_per_step:
        raise InputError("--both-clocks needs the step of the discrete clock, as in --dt 0.5.")
    clocks = {
        "continuous": Continuous(mapping=own.mapping if scenario.model.is_per_step else "hazard"),
        "discrete": own if isinstance(own, Discrete) else Discrete(),
    }
    result = carry_out(flags, sweep, scenario, clock=clocks)
    started = [name for name in clocks if (result.table["clock"] == name).any()]
    each = {name: result.ensemble(clock=name) for name in started}
    found = {name: part.to_dict() | _setting(part.scenario) for name, part in each.items()}
    first = found.get("discrete" if isinstance(own, Discrete) else "continuous", found[started[0]])
    data = first | found | {"complete": result.complete}
    lines = [_heading(scenario), *_table_of_both(list(each.values()))]
    if not result.complete:
        lines.insert(1, "Partial: stopped early, with the finished runs.")
    elif is_per_node(own):
        lines.append("The per-node rule is another process: no step is small enough to match.")
    draw = partial(_draw, ensembles=list(each.values()))
    return report_of(result, scenario, flags, draw, lines=lines, data=data)


def _table_of_both(ensembles: list[Ensemble]) -> list[str]:
    summaries = [part.summary() for part in ensembles]

    def row(title: str, measure: str, prefix: str = "") -> list[str]:
        columns = [prefix + name for name in Estimate._fields]
        return [title, *(str(Estimate(*table.loc[measure, columns])) for table in summaries)]

    rows = [["", *(_clock_name(part.scenario.clock) for part in ensembles)]]
    for measure in options.MEASURES:
        if measure != "quarantine_time" or any(table.loc[measure, "mean"] for table in summaries):
            rows.append(row(measure, measure))
    rows.append(["major outbreaks", *(str(part.major_probability) for part in ensembles)])
    if any(part.is_major.nunique() > 1 for part in ensembles):
        rows += [
            row(f"final_size if {kind}", "final_size", f"{kind}_") for kind in ("major", "minor")
        ]
    runs = " and ".join(dict.fromkeys(f"{part.runs:,}" for part in ensembles))
    caveats = [
        f"In {_clock_name(part.scenario.clock)}: {caveat}"
        for part in ensembles
        for caveat in part.caveats()
    ]
    title = f"{runs} runs of each clock, seed {ensembles[0].seed}. Means with 95% intervals:"
    return [title, *aligned(rows), *caveats]


def _draw(figure: Any, ensembles: list[Ensemble]) -> None:
    first, several = ensembles[0], len(ensembles) > 1
    axes = panels(figure, 2 if first.runs > 1 else 1)
    figure.suptitle(gn.plot.style.text(_heading(first.scenario)), fontsize="medium", wrap=True)
    # Outbreaks that die out at once would pull the curve of the others down.
    majors = [part.is_major for part in ensembles]
    apart = all(each.any() for each in majors) and not all(each.all() for each in majors)
    for ax, title in zip(axes, ("Major outbreaks", "All outbreaks") if apart else (), strict=False):
        ax.set_title(title, fontsize="medium")
    for part in ensembles:
        label = _clock_name(part.scenario.clock) if several else None
        gn.plot.curves(
            part if part.runs > 1 else part.replay(0),
            compartments=list(part.scenario.model.infectious) if several else None,
            outbreaks="major" if apart else "all",
            label=label,
            ax=axes[0],
        )
        if part.runs > 1:
            bins = _common_bins(ensembles) if several else None
            gn.plot.final_sizes(part, bins=bins, label=label, ax=axes[1])


def _draw_cases(figure: Any, many: Ensemble) -> None:
    """Incidence and R, in a round interval that gives some 20 to 50 bars and whole steps."""
    outbreaks = "major" if many.is_major.any() else "all"
    durations = many.table["duration"][many.is_major | (outbreaks == "all")]
    clock = many.scenario.clock
    least = max(durations.quantile(0.9) / unit_of(clock) / 50, isinstance(clock, Discrete)) or 1
    power = 10.0 ** math.floor(math.log10(least))
    every = float(times_of(clock, min(k * power for k in (1, 2, 5, 10) if k * power >= least)))
    for chart, ax in zip(
        (gn.plot.incidence, gn.plot.reproduction_number), panels(figure, 2), strict=True
    ):
        chart(many, every=every, outbreaks=outbreaks, ax=ax)
        ax.set_title(f"{outbreaks.capitalize()} outbreaks", fontsize="medium")


def _common_bins(ensembles: list[Ensemble]) -> list[float]:
    """About 60 bins over all final sizes, each a whole number of nodes wide."""
    n = ensembles[0].n_nodes
    most = round(n * max(part.table["final_size"].max() for part in ensembles))
    width = most // 60 + 1
    return [(edge - 0.5) / n for edge in range(0, most + width + 1, width)]


def _heading(scenario: Scenario) -> str:
    network, policies = scenario.network, len(scenario.interventions)
    where = f"{network.n_nodes:,} nodes" if isinstance(network, Network) else f"a fresh {network!r}"
    if isinstance(network, TemporalNetwork):
        where += f" and {network.n_spells:,} spells"
        where += f", repeated every {network.period:g}" if network.period else ""
    elif isinstance(network, Network) and network.n_edges:
        where += f" and {network.n_edges:,} edges"
    control = f", with {policies} intervention{'s' * (policies > 1)}" if policies else ""
    model = repr(scenario.model)
    return f"{model if len(model) < 120 else type(scenario.model).__name__} on {where}{control}"


def _clock_name(clock: Clock) -> str:
    if not isinstance(clock, Discrete):
        return "continuous time"
    extras = [f"{clock.mapping} mapping"] * (clock.mapping != "hazard")
    extras += ["per-node rule"] * (clock.rule == "node")
    return f"steps of {clock.dt:g}" + (f" ({', '.join(extras)})" if extras else "")


def _setting(scenario: Scenario) -> dict[str, Any]:
    network, clock = scenario.network, scenario.clock
    return {
        "nodes": getattr(network, "n_nodes", None),
        "edges": getattr(network, "n_edges", None),
        **({"spells": network.n_spells} if isinstance(network, TemporalNetwork) else {}),
        "clock": clock_data(clock) | vars(clock),
    }
