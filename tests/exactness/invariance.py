"""Changes to a scenario that must leave its distribution alone. They need no second engine.

Each takes a scenario and returns two samples of the fast engine, or None if it does not apply.
"""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import stats

import gillespie_net as gn
from gillespie_net.models.transitions import differs_by_node
from gillespie_net.networks.network import mixing_of
from gillespie_net.scenario.resolved import Resolved
from tests.exactness.engines import FAST, affordable, difference, sample
from tests.exactness.random_scenarios import random_scenario

TIMES = (1, 2)
STRETCH = 7


def reordered_nodes(scenario, runs, seed):
    network = scenario.network
    if mixing_of(network):
        return None
    places = np.roll(np.arange(network.n_nodes)[::-1], 2)
    return _both(scenario, _laid_out(scenario, [places]), runs, seed)


def reordered_keys(scenario, runs, seed):
    def flipped(value):
        return dict(reversed([*value.items()])) if isinstance(value, Mapping) else value

    model = scenario.model
    steps = [replace(step, new=flipped(step.new)) for step in model.progressions]
    model = model.replace(
        **{name: flipped(x) for name, x in model.parameters.items() if isinstance(x, Mapping)},
        transitions=[*model.infections, *steps],
        first_cases=model.first_cases,
    )
    other = scenario.replace(model=model, initial=flipped(scenario.initial))
    return _both(scenario, other, runs, seed)


def reordered_transitions(scenario, runs, seed):
    """The first infection names the starting compartment, and the order of laws settles ties."""
    model = scenario.model
    first, *others = model.infections
    timed = [step for step in model.progressions if step.after is not None]
    others += [step for step in model.progressions if step.after is None]
    model = model.replace(transitions=[*timed, first, *reversed(others)])
    return _both(scenario, scenario.replace(model=model), runs, seed)


def reordered_compartments(scenario, runs, seed):
    model = scenario.model.replace(compartments=scenario.model.compartments[::-1])
    return _both(scenario, scenario.replace(model=model), runs, seed)


def drawn_for_named(scenario, runs, seed):
    """On a complete graph of equal nodes. Later doses tell only named first cases apart."""
    model, n = scenario.model, scenario.network.n_nodes
    differs = model.susceptibility is not None or model.infectiousness is not None
    if differs or any(map(differs_by_node, model.progressions)) or scenario.network.layers:
        return None
    named = _groups(scenario)
    policies = [x for x in scenario.interventions if not isinstance(x, gn.Immunisation)]
    has_dose = len(policies) < len(scenario.interventions)
    drawn = {
        name: len(group)
        if isinstance(group, tuple) and not (has_dose and name in model.infected)
        else group
        for name, group in named.items()
    }
    if drawn == named:
        return None
    scenario = scenario.replace(
        network=gn.Network.from_edges(list(itertools.combinations(range(n), 2))),
        interventions=policies + [gn.immunise.random(0.3, time=0.5)] * has_dose,
    )
    return _both(scenario, scenario.replace(initial=drawn), runs, seed)


def unreachable_compartment(scenario, runs, seed):
    model = scenario.model
    if scenario.clock.mapping == "matched":
        return None
    steps = [
        gn.Infection("Z", model.first_cases),
        gn.Progression("Z", model.first_cases, after=gn.Fixed(1)),
    ]
    model = model.replace(
        compartments=["Z", *model.compartments],
        transitions=[*model.parameters["transitions"], *steps],
    )
    cut = scenario.replace(t_max=min(scenario.t_max, 6))
    return _both(cut, cut.replace(model=model), runs, seed)


def idle_policies(scenario, runs, seed):
    idle = [
        gn.Distancing(1, start=0.3, end=1.5),
        gn.immunise.random(0, time=0.5),
        gn.Quarantine(duration=1, case_probability=0),
        gn.Quarantine(duration=0, delay=0.5),
    ]
    other = scenario.replace(interventions=[*idle, *scenario.interventions])
    return _both(scenario, other, runs, seed)


def many_copies(scenario, runs, seed):
    """One run on many copies of a graph, against many runs on one."""
    network, n = scenario.network, scenario.network.n_nodes
    is_named = all(isinstance(group, tuple) for group in _groups(scenario).values())
    is_named &= all(dose.strategy == "nodes" for dose in Resolved(scenario).immunisations)
    if mixing_of(network) or not is_named or getattr(network, "offset", 0) == "random":
        return None
    events = gn.simulate(_laid_out(scenario, np.arange(runs * n).reshape(runs, n)), rng=seed).events
    moves, found = events[~events["new"].isin(["free", "quarantined"])], {}
    for time in TIMES:
        last = moves[moves["time"] <= time * (1 + 1e-9)].groupby("node")["new"].last()
        states = last.astype(str).reindex(range(runs * n), fill_value="S").to_numpy()
        for name in scenario.model.compartments:
            found[name, time] = (states.reshape(runs, n) == name).sum(axis=1)
    return found, sample(FAST, scenario, runs, times=TIMES, seed=seed + 2)


def other_unit_of_time(scenario, runs, seed):
    model, network, clock = scenario.model, scenario.network, scenario.clock
    if model.is_per_step:
        return None
    steps = [replace(s, rate=_slower(s.rate), after=_longer(s.after)) for s in model.progressions]
    model = model.replace(
        transitions=[*model.infections, *steps],
        beta=_slower(model.beta),
        mu=_slower(model.mu),
        transmission_delay=_longer(model.transmission_delay),
    )
    if isinstance(network, gn.TemporalNetwork):
        network = _network(network, [np.arange(network.n_nodes)], STRETCH)
    times = ("time", "start", "end", "delay", "duration", "lookback")
    policies = [
        replace(
            item,
            **{name: _longer(getattr(item, name)) for name in times if hasattr(item, name)},
            **{"interval": STRETCH * item.interval} if getattr(item, "when", 0) == "rounds" else {},
        )
        for item in scenario.interventions
    ]
    slow = scenario.replace(
        network=network,
        model=model,
        clock=replace(clock, dt=clock.dt * STRETCH) if hasattr(clock, "dt") else clock,
        interventions=policies,
        t_max=scenario.t_max * STRETCH,
    )
    found = sample(FAST, slow, runs, times=np.multiply(TIMES, STRETCH), seed=seed + 2)
    for name in ("peak_time", "duration", "quarantine_time", "absence"):
        found[name] = found[name] / STRETCH
    found = {(k[0], k[1] / STRETCH) if isinstance(k, tuple) else k: x for k, x in found.items()}
    return found, sample(FAST, scenario, runs, times=TIMES, seed=seed)


CHANGES = (
    reordered_nodes,
    reordered_keys,
    reordered_transitions,
    reordered_compartments,
    drawn_for_named,
    unreachable_compartment,
    idle_policies,
    many_copies,
    other_unit_of_time,
)


def against_itself(number, runs, *, seed=0):
    """The p-value and words for one of the changes, on a random scenario that it applies to."""
    change = CHANGES[number % len(CHANGES)]
    for choice in itertools.count(10**6 + number * 1000):
        scenario = random_scenario(choice)
        try:
            samples = change(scenario, affordable(scenario, runs), seed)
        except gn.InputError as refusal:
            if "above 1" not in str(refusal):
                raise
            continue  # the change took a chance of the linear mapping over its limit
        if samples:
            p, words = difference(*samples)
            return p, f"{change.__name__} on scenario {choice}: {words}"


def _both(scenario, other, runs, seed):
    return [
        sample(FAST, each, runs, times=TIMES, seed=seed + 2 * i)
        for i, each in enumerate((scenario, other))
    ]


def _groups(scenario):
    initial = scenario.initial
    return dict(initial) if isinstance(initial, Mapping) else {scenario.model.first_cases: initial}


def _laid_out(scenario, places):
    """The scenario on copies of its network, with node i of copy k at `places[k][i]`."""
    places, model = np.array(places), scenario.model

    def nodes(group):
        return places[:, list(group)].ravel().tolist() if isinstance(group, tuple) else group

    def values(given):
        if isinstance(given, float | None):
            return given
        pairs = given.items() if isinstance(given, Mapping) else enumerate(given)
        return {node: value for i, value in pairs for node in nodes((i,))}

    steps = [
        replace(s, new={new: values(x) for new, x in s.branches.items()}, factor=values(s.factor))
        for s in model.progressions
    ]
    return scenario.replace(
        network=_network(scenario.network, places),
        model=model.replace(
            transitions=[*model.infections, *steps],
            susceptibility=values(model.susceptibility),
            infectiousness=values(model.infectiousness),
        ),
        initial={name: nodes(group) for name, group in _groups(scenario).items()},
        interventions=[
            replace(item, nodes=nodes(item.nodes)) if hasattr(item, "nodes") else item
            for item in scenario.interventions
        ],
    )


def _network(network, places, stretch=1):
    def tiled(column):
        return None if column is None else np.tile(column, len(places))

    places = np.array(places)
    options = {"n_nodes": places.size, "directed": network.directed}
    if not isinstance(network, gn.TemporalNetwork):
        options |= {"weights": tiled(network.weights), "layers": tiled(network.edge_layers)}
        return gn.Network.from_edges(places[:, network.edges].reshape(-1, 2), **options)
    rows = network.spells
    # An instant's weight is a length of time.
    weights = rows["weight"] * np.where(rows["start"] == rows["end"], stretch, 1)
    other = gn.TemporalNetwork.from_spells(
        places[:, rows[["source", "target"]].to_numpy(int)].reshape(-1, 2),
        tiled(rows["start"] * stretch),
        tiled(rows["end"] * stretch),
        weights=tiled(weights),
        layers=tiled(rows.get("layer")),
        **options,
    )
    if network.period is None:
        return other
    offset = network.offset if network.offset == "random" else network.offset * stretch
    return other.repeat(network.period * stretch, offset)


def _slower(rate):
    if isinstance(rate, Mapping):
        return {layer: _slower(x) for layer, x in rate.items()}
    if not isinstance(rate, gn.Schedule):
        return (
            (lambda t: rate(t / STRETCH) / STRETCH) if callable(rate) else rate and rate / STRETCH
        )
    period = _longer(rate.period)
    if rate.times is None:
        return gn.Schedule.seasonal(_slower(rate.mean), rate.amplitude, period, _longer(rate.peak))
    return gn.Schedule.steps(map(_longer, rate.times), map(_slower, rate.values), period)


def _longer(wait):
    if isinstance(wait, int | float | None):
        return wait and wait * STRETCH
    if isinstance(wait, gn.Exponential):
        return gn.Exponential(wait.rate / STRETCH)
    if isinstance(wait, gn.Fixed):
        return gn.Fixed(wait.t * STRETCH)
    if not hasattr(wait, "distribution"):
        return replace(
            wait, **{k: x * STRETCH for k, x in vars(wait).items() if k in ("mean", "sd")}
        )
    low, high = wait.distribution.support()
    if not hasattr(wait.distribution, "pmf"):
        return stats.uniform(low * STRETCH, (high - low) * STRETCH)
    faces = np.arange(low, high + 1)
    return stats.rv_discrete(values=(faces * STRETCH, wait.distribution.pmf(faces)))()
