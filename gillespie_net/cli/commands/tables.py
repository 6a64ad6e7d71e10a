"""`gillespie-net incidence`, `reproduction-number`, `risk` and `cases`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

import gillespie_net as gn

from ..._support.checks import InputError, number, one_of
from ..._support.display import aligned, as_cell, for_json
from .. import options
from ..command import Command, Flags, Report, is_saved_result, picked, refuse
from ..execution import execution, scenario_for
from ..options import option
from ..outputs import check_outputs, panels, report_of, side_by_side

_OF_MANY = [
    option(
        "Table",
        "--outbreaks",
        "all|major|minor",
        "The runs to use. [default: all]",
        type=click.Choice(["all", "major", "minor"]),
    ),
    options.runs("100"),
    *options.EXECUTION,
    options.MAJOR,
]
_EVERY = option("Table", "--every", "TIME", "The length of an interval. [default: 1]", type=float)
_ROWS_SHOWN, _MOST_NODES_DRAWN = 30, 500


def _command(name: str, *own: click.Parameter, plot: str, rows: str) -> Callable[..., Command]:
    outputs = options.outputs(plot=plot, rows=rows, but="summary")
    return options.command(name, options.SOURCE, *options.SCENARIO, *own, *outputs)


@_command("incidence", _EVERY, *_OF_MANY, plot="the epidemic curve", rows="interval")
def incidence(flags: Flags) -> Report:
    """Count the new cases in each interval.

    It gives the mean and quantiles, over the runs, of the infections and of the entries into each
    compartment. In place of a scenario, it also takes the file that `run --output` saved.

    \b
      gillespie-net incidence contacts.csv --beta 0.3 --gamma 0.2 --every 7 --csv weekly.csv
    """
    chosen = picked(flags, "every", "outbreaks")
    with _ensemble(flags) as many:
        table = many.incidence(**chosen)
    shown = table["infections"].set_axis(["mean", "5%", "25%", "median", "75%", "95%"], axis=1)
    flat = table.set_axis([f"{name}_{level}" for name, level in table], axis="columns")
    draw = side_by_side(lambda ax: gn.plot.incidence(many, **chosen, ax=ax))
    return _report(many, flags, "New infections up to each time", flat, shown, draw)


@_command("reproduction-number", _EVERY, *_OF_MANY, plot="R and the offspring", rows="interval")
def reproduction_number(flags: Flags) -> Report:
    """Follow the reproduction number over time.

    R is the mean offspring of those who were infected in an interval, pooled over the runs. It is
    too low where t_max cut cases off, and those rows are marked as censored.

    \b
      gillespie-net reproduction-number scenario.toml --every 2 --plot r.png
    """
    chosen = picked(flags, "every", "outbreaks")
    with _ensemble(flags) as many:
        table = many.reproduction_number(**chosen)
    draw = side_by_side(
        lambda ax: gn.plot.reproduction_number(many, **chosen, ax=ax),
        lambda ax: gn.plot.offspring(many, **picked(flags, "outbreaks"), ax=ax),
    )
    shown = table[table["cases"] > 0].drop(columns="censored_cases")
    return _report(many, flags, "The reproduction number by time of infection", table, shown, draw)


@_command(
    "risk",
    option("Table", "--by", "ATTRIBUTE", "Give the attack rate of each group, not of each node."),
    *_OF_MANY,
    plot="the risks",
    rows="node or group",
)
def risk(flags: Flags) -> Report:
    """Find who is most at risk of infection.

    A node's risk is the share of the runs in which it was ever infected.

    \b
      gillespie-net risk contacts.csv --beta 0.3 --gamma 1 --runs 2000 --csv risk.csv
      gillespie-net risk contacts.csv --nodes staff.csv --beta 0.3 --gamma 1 --by role
    """
    chosen, by = picked(flags, "outbreaks"), flags.get("by")
    with _ensemble(flags) as many:
        table = many.risk(**chosen) if by is None else many.by_group(by, **chosen)

    def draw(figure: Any) -> None:
        ax, edges = panels(figure)[0], getattr(many.scenario.network, "n_edges", 0)
        if by is not None and len(table) <= gn.plot.cases.MOST_GROUPS:
            gn.plot.by_group(many, by, **chosen, ax=ax)
        elif by is None and edges and len(table) <= _MOST_NODES_DRAWN:
            gn.plot.network(many, values=table["risk"].rename("Risk of infection"), ax=ax)
        else:
            ax.hist(table["risk" if by is None else "attack_rate"], bins=40)
            ax.set(xlabel="Risk of infection", ylabel="Nodes" if by is None else "Groups")

    if by is not None:
        return _report(many, flags, f"Attack rates by {by}", table, table, draw)
    shown = table.sort_values("risk", ascending=False, kind="stable")
    return _report(many, flags, "The nodes by their risk", table, shown, draw)


@_command(
    "cases", _EVERY, options.SEED, plot="the epidemic curve and the offspring", rows="infection"
)
def cases(flags: Flags) -> Report:
    """List the infections of one run.

    The line list says who was infected, when, by whom and in which layer, and how many they
    infected. The run is the first of those that the other commands make with this seed.

    \b
      gillespie-net cases contacts.csv --beta 0.3 --gamma 1 --seed 1 --csv cases.csv
    """
    if not picked(flags, "plot", "report"):
        refuse(flags, ["every"], "is about the figure. Add --plot FILE.")
    with _ensemble(flags, runs=1) as many:
        run = many.replay(int(many.table.index[0]))

    def draw(figure: Any) -> None:
        course, spread = panels(figure, 2)
        by = "layer" if 1 < len(run.network.layers) < len(gn.plot.COLOURS) else None
        gn.plot.incidence(run, **picked(flags, "every"), by=by, ax=course)
        gn.plot.offspring(run, ax=spread)

    columns = ["node", "source", "infected_at", "ended_at", "generation", "offspring"]
    shown = run.cases[columns + ["layer"] * bool(run.network.layers)]
    title = f"{len(shown):,} infection{'s' * (len(shown) != 1)} in one run, seed {many.seed}:"
    return _report(many, flags, title, run.cases, shown, draw, of_one_run=True)


@contextmanager
def _ensemble(flags: Flags, **defaults: Any) -> Iterator[Any]:
    """The ensemble of the options, or a saved one, while its workers are there."""
    from ...scenario.resolved import Resolved

    number("--every", flags.get("every", 1), positive=True)
    if is_saved_result(flags):
        check_outputs(flags)
        described = [*(option.name for option in options.SCENARIO), "runs", "seed", "major"]
        refuse(flags, described, f"conflicts with {flags['source']}, whose runs are made.")
        many = gn.load(flags["source"])
        if not isinstance(many, gn.experiments.Ensemble):
            raise InputError(f"{flags['source']} is no ensemble. Give a file of `run --output`.")
        with execution(flags) as arguments:
            yield many.using(**picked(arguments, "workers", "executor", "progress"))
        return
    scenario = scenario_for(flags)
    if "by" in flags:
        one_of("node attribute", flags["by"], Resolved(scenario).network.attributes)
    with execution(flags) as arguments:
        many = gn.ensemble(scenario, **defaults, **arguments)
        if not many.complete:  # a table would simulate the finished runs again
            raise KeyboardInterrupt
        yield many


def _report(
    many: Any, flags: Flags, title: str, table: Any, shown: Any, draw: Any, of_one_run: bool = False
) -> Report:

    kind, outbreaks = click.get_current_context().command.name, flags.get("outbreaks", "all")
    runs = many.runs if outbreaks == "all" else int((many.is_major == (outbreaks == "major")).sum())
    caveats = [] if of_one_run else many.caveats()
    if not of_one_run:
        which = "run" if outbreaks == "all" else f"{outbreaks} outbreak"
        title += f", over {runs:,} {which}{'s' * (runs != 1)}, seed {many.seed}:"

    def flat(data: Any) -> Any:
        return data.reset_index(drop=data.index.name is None, allow_duplicates=True)

    head, more = flat(shown.head(_ROWS_SHOWN)), len(shown) - _ROWS_SHOWN
    rows = [list(map(as_cell, row)) for row in head.itertuples(index=False, name=None)]
    lines = [title, *aligned([list(map(str, head)), *rows])]
    lines += [f"... and {more:,} more rows, which --csv and --json have."] * (more > 0) + caveats
    data = {"kind": kind, "seed": many.seed, "runs": 1 if of_one_run else runs, "caveats": caveats}
    data["table"] = for_json(flat(table).astype(object).where(flat(table).notna(), None))
    tables = {title.removesuffix(":") + ".": shown}
    return report_of(
        many, many.scenario, flags, draw, lines=lines, data=data, table=table, tables=tables
    )
