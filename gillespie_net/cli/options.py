"""The options that several commands have."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from .command import Command, Option

MEASURES = ("final_size", "peak", "peak_time", "duration", "quarantine_time", "absence")
SUMMARISED = (*MEASURES, "major_probability", "major_size")
LAW = "LAW"


def command(name: str, *parameters: click.Parameter) -> Callable[[Callable[..., Any]], Command]:
    """Make a function a command. Its docstring is the help."""
    return lambda function: Command(
        name,
        callback=function,
        params=list(parameters),
        help=function.__doc__,
        no_args_is_help=True,
    )


def option(section: str, name: str, metavar: str | None, help: str, **settings: Any) -> Option:
    """An option that is None unless it is given. With no `metavar`, it takes no value."""
    if metavar is None:
        settings |= {"is_flag": True, "default": None}
    return Option([name], section=section, metavar=metavar, help=help, **settings)


def without(options: list[Option], *names: str) -> list[Option]:
    """`options`, but for those that a command has no use for."""
    return [item for item in options if item.name not in names]


def runs(default: str) -> Option:
    """The number of runs, with a command's default in words."""
    return option("Runs", "--runs", "N", f"How many runs. [default: {default}]", type=int)


def tolerance(of: str) -> Option:
    words = f"The relative {of} that you accept. [default: 0.05]"
    return option("Verdict", "--tolerance", "SHARE", words, type=float)


def outputs(
    *, plot: str, rows: str, output: str = "Save the results, for gn.load.", but: str = ""
) -> list[Option]:
    """The output files of an experiment, `but` for one that it has no use for."""
    files = [
        option("Output", "--plot", "FILE", f"Draw {plot} (.png, .pdf, .svg)."),
        option("Output", "--report", "FILE.html", "Write one page with all of it, to send on."),
        option("Output", "--csv", "FILE", f"Write a row per {rows} as CSV."),
        option("Output", "--summary", "FILE", "Write the summary as CSV."),
        option("Output", "--output", "FILE.gnz", output),
        option("Output", "--write-scenario", "FILE.toml", "Write the scenario as a file."),
    ]
    return [JSON, *without(files, but)]


SOURCE = click.Argument(["source"], required=False, metavar="[NETWORK-FILE | SCENARIO.toml]")
JSON = option("Output", "--json", None, "Print one JSON object, and nothing else.")

_timed = partial(option, "Contacts in time")
NETWORK = [
    option(
        "Network",
        "--generate",
        "NAME:KEY=VALUE,...",
        "In place of a file: barabasi_albert:n=10000,m=3 or erdos_renyi:n=,mean_degree= or "
        "watts_strogatz:n=,k=,p= or households:n=,size=,mean_degree= or well_mixed:n= or "
        "activity_driven:n=,steps=,m=. "
        "Add seed= for another network than that of seed=0.",
    ),
    option("Network", "--fresh", None, "Generate a new network for each run."),
    option("Network", "--weight", "COLUMN", "The file's weights: a column, 'count', or 'true'."),
    option("Network", "--layer", "COLUMN", "The file's layers."),
    option("Network", "--directed", None, "Keep the direction of the file's edges."),
    option("Network", "--nodes", "FILE", "Join a table of node attributes."),
    option("Network", "--layers-by", "ATTRIBUTE", "Make the layers 'within' and 'between' groups."),
    option(
        "Network",
        "--read",
        "KEY=VALUE",
        "Any other option of the reader, such as header=false. Can be repeated.",
        multiple=True,
    ),
    _timed("--replay", None, "Replay the file's contacts at their times, and do not add them up."),
    _timed("--tick", "TIME", "What 1 stands for in the file's times, such as 1s or 20min."),
    _timed("--unit", "TIME", "The model's unit of time, such as 1D or 1h."),
    _timed("--resolution", "LENGTH", "How long a row lasts, in the file's units; 0 is an instant."),
    _timed("--period", "TIME", "Play the list again after this time, in the model's unit."),
    _timed("--offset", "TIME|random", "How far into the repeated list a run starts."),
]

MODEL = [
    option("Model", "--model", "NAME", "SIR (default), SI, SIS, SIRS, SEIR, SEIRS, SEIQJRD, ..."),
    option(
        "Model",
        "--beta",
        "RATE",
        "Contacts per edge; by layer: household=0.4,global=0.1. Any rate can be a schedule: "
        "steps:times=[0,5],values=[0.4,0],period=7 or seasonal:mean=,amplitude=,period=,peak=.",
    ),
    option("Model", "--gamma", "RATE", "Recovery."),
    option("Model", "--sigma", "RATE", "The end of the latent stage."),
    option("Model", "--omega", "RATE", "Loss of immunity."),
    option("Model", "--mu", "RATE", "Turnover: deaths and births."),
    option(
        "Model",
        "--infectious-period",
        LAW,
        "In place of --gamma: fixed:3 or gamma:shape=2,mean=3 or weibull:shape=,mean= or "
        "lognormal:mean=,sd= or exponential:rate= or scipy.stats.NAME:KEY=VALUE.",
    ),
    option("Model", "--latent-period", LAW, "In place of --sigma."),
    option("Model", "--immune-period", LAW, "In place of --omega."),
    option("Model", "--transmission-delay", LAW, "In place of --beta."),
    option("Model", "--recovery", "ATTRIBUTE", "A node attribute that multiplies recovery."),
    option("Model", "--p", "CHANCE", "Makes the model per step: a contact on an edge in a step."),
    option("Model", "--q", "CHANCE", "Recovery in a step."),
    option("Model", "--steps", "N", "In place of --q: the infectious period in steps."),
    option(
        "Model",
        "--parameter",
        "KEY=VALUE",
        "Any other parameter, such as latent_steps=2 or susceptibility=age. Can be repeated.",
        multiple=True,
    ),
]

MODEL_PARAMETERS = [str(item.name) for item in without(MODEL, "model", "parameter")]

START = [
    option(
        "Start and end",
        "--initial",
        "N",
        "First cases at random: a count, a share, or I=10,R=0.2. [default: 1]",
    ),
    option("Start and end", "--initial-node", "NAME", "A first case. Repeat it.", multiple=True),
    option("Start and end", "--t-max", "TIME", "Cut each run off. SIS needs it.", type=float),
]

RULE = option("Clock", "--rule", "edge|node", "A chance per infectious neighbour, or one in all.")
CLOCK = [
    option("Clock", "--dt", "STEP", "Discrete time. [default: 1 with --p]", type=float),
    option("Clock", "--continuous", None, "Continuous time. [default with rates]"),
    RULE,
    option("Clock", "--mapping", "NAME", "Rates to chances: hazard (default), linear, matched."),
]

POLICIES = [
    option("Policies (each can be repeated)", name, metavar, help, multiple=True)
    for name, metavar, help in (
        ("--isolate", "KEY=VALUE,...", "Quarantine cases: delay=1,duration=3,probability=0.8."),
        ("--household", "KEY=VALUE,...", "Cases and their households: delay=1,duration=3."),
        ("--trace", "KEY=VALUE,...", "Cases and contacts: duration=3,probability=0.4,lookback=2."),
        ("--ring", "KEY=VALUE,...", "A ring two hops from the cases: duration=10,leak=0.1."),
        (
            "--immunise",
            "STRATEGY:FRACTION,...",
            "random:0.2 or by_degree:0.1,accuracy=0.8,time=5; also by_betweenness, by_score, "
            "acquaintance, random_walk.",
        ),
        ("--distancing", "FACTOR,...", "A factor on contacts: 0.5,start=2,end=9,layer=global."),
    )
]

SCENARIO = [*NETWORK, *MODEL, *START, *CLOCK, *POLICIES]

SEED = option("Runs", "--seed", "N", "Makes the result repeatable.", type=click.IntRange(min=0))
WORKERS = option("Runs", "--workers", "N", "Threads. [default: all cores]", type=int)
PROGRESS = option(
    "Runs", "--progress/--no-progress", None, "A bar. [default: for long work in a terminal]"
)
EXECUTION = [
    SEED,
    WORKERS,
    option("Runs", "--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler."),
    PROGRESS,
]
MAJOR = option("Runs", "--major", "SHARE", "The least final size of a major outbreak.", type=float)
