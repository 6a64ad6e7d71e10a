"""Draw the figures of the README and the manual, from real runs: `python docs/figures/draw.py`."""

import itertools
from pathlib import Path

import igraph
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import gillespie_net as gn

HERE = Path(__file__).parent
BLUE, RED, GREEN, YELLOW, PINK, *_ = gn.plot.COLOURS


def ring():
    """The first round of a ring quarantine, around three cases on a lattice."""
    lattice = igraph.Graph.Lattice([9, 7], circular=False)
    network = gn.networks.as_network(lattice)
    places = np.array([divmod(node, 9)[::-1] for node in network.names])
    scenario = gn.Scenario(
        network,
        gn.SIR.per_step(p=0.7, q=0.3),
        initial=[30, 31, 41],
        interventions=[gn.quarantine.ring(duration=10)],
    )
    state = gn.simulate(scenario, rng=1).state(0)
    cases, flagged = (state["compartment"] == "I").to_numpy(), state["quarantined"].to_numpy()
    shut_in = (network.to_scipy() @ cases > 0) & ~cases

    figure, ax = plt.subplots(figsize=(6.4, 2.9), layout="constrained")
    ax.add_collection(LineCollection(places[network.edges], colors="0.75", linewidths=1, zorder=0))
    for chosen, label, look in [
        (cases, "cases", {"color": RED, "marker": "s"}),
        (shut_in, "their neighbours, shut in", {"color": YELLOW, "marker": "D", "s": 70}),
        (flagged, "the ring, in quarantine", {"color": BLUE, "edgecolor": "black", "lw": 2}),
        (~(cases | shut_in | flagged), "others", {"color": "0.7", "s": 40}),
    ]:
        ax.scatter(*places[chosen].T, label=label, **{"s": 130} | look)
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, labelspacing=1.2)
    return figure


def _history_of_one_case():
    """The first run in which the hub of a star has a contact in each phase of its illness."""
    star = gn.Network.from_edges([(0, leaf) for leaf in range(1, 7)])
    model = gn.SEIR(beta=0.3, latent_period=gn.Fixed(2), infectious_period=gn.Fixed(7))
    policy = gn.quarantine.isolate(delay=1.5, duration=3)
    scenario = gn.Scenario(star, model, initial={"E": [0]}, interventions=[policy])
    for seed in itertools.count():
        steps = list(gn.reference.NextReaction(scenario, rng=seed))
        changes = [(step.time, change) for step in steps for change in step.changes]
        moments = {change.new: time for time, change in changes if change.node == 0}
        contacts = [step for step in steps if step.kind == "contact" and step.source == 0]
        infecting = [step.time for step in contacts if step.changes]
        blocked = [step.time for step in contacts if "blocked" in step.outcome]
        before = sum(time < moments["quarantined"] for time in infecting)
        apart = np.diff(sorted([*infecting, *blocked, *moments.values()])).min() > 0.2
        if apart and 0 < before < len(infecting) and len(blocked) >= 3:
            return moments, infecting, blocked


def case_timeline():
    """One case that is isolated for part of its illness."""
    at, infecting, blocked = _history_of_one_case()
    figure, ax = plt.subplots(figsize=(7.5, 2.6), layout="constrained")
    for row, start, end, text, colour in [
        (2, 0, at["I"], "latent", YELLOW),
        (2, at["I"], at["R"], "infectious", RED),
        (2, at["R"], at["R"] + 1.5, "recovered", GREEN),
        (1, at["I"], at["quarantined"], "delay", "0.6"),
        (1, at["quarantined"], at["free"], "stay", BLUE),
    ]:
        ax.barh(row, end - start, 0.6, start, color=colour, alpha=0.4, linewidth=0)
        ax.text((start + end) / 2, row, text, ha="center", va="center")
    ax.plot(infecting, [0] * len(infecting), "o", color=RED, label="passes, and infects")
    ax.plot(blocked, [0] * len(blocked), "x", color="black", mew=2, label="blocked")
    names = {"I": "onset", "quarantined": "the case acts", "free": "expiry", "R": "recovery"}
    for time, name in [(0, "infection"), *((at[new], name) for new, name in names.items())]:
        ax.axvline(time, color="0.4", linewidth=0.7, linestyle=":")
        ax.text(time, 2.65, name, ha="center")
    ax.set(xlabel="Time", xlim=(-0.3, at["R"] + 1.5), ylim=(-0.5, 2.55))
    ax.set_yticks([0, 1, 2], ["contacts", "quarantine", "compartment"])
    ax.tick_params(left=False)
    ax.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure


def readme():
    """One ring quarantine under the two clocks."""
    scenario = gn.Scenario(
        gn.networks.barabasi_albert(20_000, 3, rng=1),
        gn.SIR.per_step(p=0.7, q=0.3),
        initial=3,
        interventions=[gn.quarantine.ring(duration=15, node_probability=0.8)],
    )
    clocks = [
        ("In steps of one day", gn.Discrete(), BLUE),
        ("In continuous time", gn.Continuous(), RED),
    ]
    days = np.linspace(0, 10, 301)
    figure, axes = plt.subplots(1, 2, figsize=(10, 2.9), sharey=True, layout="constrained")
    for ax, (name, clock, colour) in zip(axes, clocks, strict=True):
        many = gn.ensemble(scenario.replace(clock=clock), runs=100, rng=1)
        for run in map(many.replay, range(many.runs)):
            ever = 100 * (1 - run.counts(days)["S"] / run.network.n_nodes)
            ax.plot(ever, color=colour, alpha=0.3, linewidth=0.9)
        mean = many.table["final_size"].mean()
        ax.set_title(
            f"{name}: {mean:.0%} infected on average", color=colour, weight="bold", size=11
        )
        ax.set(xlabel="Day", xlim=(0, days[-1]), ylim=(-2, 100))
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel("Ever infected (%)")
    setting = (
        "The same disease, network and policy:\n"
        "SIR on 20,000 nodes with hubs, and a daily\n"
        "ring quarantine that reaches 80% of the ring.\n"
        "Each line is one of 100 runs."
    )
    axes[0].text(5, 55, setting, ha="center", va="center", color="0.25", linespacing=1.5)
    return figure


if __name__ == "__main__":
    # Text stays text, and the same drawing gives the same file.
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "gillespie-net"})
    ring().savefig(HERE / "ring.svg", metadata={"Date": None}, bbox_inches="tight")
    case_timeline().savefig(HERE / "case-timeline.svg", metadata={"Date": None})
    readme().savefig(HERE / "readme.png", dpi=120)
