"""Small random scenarios that mix everything: models, laws, clocks, populations and policies."""

import itertools
import math
import warnings

import gillespie_net as gn
from gillespie_net.models.structure import has_lifelong_cases
from gillespie_net.scenario.resolved import as_scenario
from tests.exactness.random_models import TIMES, ModelMaker

LAYERS = ("home", "work")


def random_scenario(seed, *, markov=False, scipy_laws=True):
    """The scenario with this number.

    With `markov` it is one that the master equation solves. Without `scipy_laws` it has their
    closed forms instead.
    """
    maker = _Maker(seed, markov=markov, scipy_laws=scipy_laws)
    while True:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                scenario = maker.scenario()
            _check(scenario, markov)
        except (gn.InputError, UserWarning):
            continue
        return scenario


def _check(scenario, markov):
    """Raise what a run would raise: no room for the first cases, or a chance above 1."""
    for seed in range(1 + 7 * (len(scenario.interventions) > 1)):
        gn.reference.NextReaction(scenario, rng=seed)
    if markov:
        gn.reference.MasterEquation(scenario)
    if scenario.clock.mapping == "linear":
        gn.simulate(scenario.replace(t_max=min(scenario.t_max, 9)), rng=0)


class _Maker(ModelMaker):
    def scenario(self):
        network = self.network()
        self.n, self.layers, self.mixed = network.n_nodes, network.layers, not network.n_edges
        self.temporal = isinstance(network, gn.TemporalNetwork)
        model = self.model()
        makers = [self.distancing, self.immunisation] + [self.quarantine] * 4 * (not self.markov)
        count = self.one(0, 0, 0, 1, 1, 2) if self.markov else self.one(0, 1, 1, 2, 2, 3)
        scenario = gn.Scenario(
            network,
            model,
            initial=self.initial(model),
            clock=self.clock(),
            interventions=[self.choice(makers)() for _ in range(count)],
        )
        # The master equation follows a periodic process only for a finite time.
        is_periodic = self.scheduled or getattr(network, "period", None)
        # A fading hazard on a weak edge can keep a lifelong case waiting for billions of steps.
        is_slow = model.transmission_delay and has_lifelong_cases(model)
        try:
            if self.maybe(0.75) and not (self.markov and is_periodic) and not is_slow:
                return as_scenario(scenario)
        except gn.InputError:
            pass
        return scenario.replace(t_max=self.one(2, 3, 4.2) if self.markov else self.one(2, 4.2, 6))

    def network(self):
        n = self.one(3, 4, 4, 4, 5) if self.markov else self.randint(3, 7)
        if self.maybe(0.07):
            return gn.networks.well_mixed(n, density_dependent=self.maybe(0.5))
        if self.maybe(0.07):
            return gn.networks.annealed([self.one(0, 1, 2, 2, 5) for _ in range(n - 1)] + [3])
        directed, layered = self.maybe(0.2), self.maybe(0.4)
        pairs = (itertools.permutations if directed else itertools.combinations)(range(n), 2)
        places = list(itertools.product(pairs, LAYERS if layered else [None]))
        chosen = self.sample(places, min(len(places), self.randint(n - 1, (2 + directed) * n)))
        temporal = self.maybe(0.35)
        chosen += self.choices(chosen, k=len(chosen) * temporal)
        weights = self.one(None, None, (0.5, 1, 2), (0, 0.02, 0.3, 1, 8))
        options = {
            "edges": [pair for pair, _ in chosen],
            "n_nodes": n,
            "directed": directed,
            "layers": [layer for _, layer in chosen] if layered else None,
            "weights": weights and self.choices(weights, k=len(chosen)),
        }
        return self.spells(options) if temporal else gn.Network.from_edges(**options)

    def spells(self, options):
        lengths = self.one((0,), (0.2, 0.5, 1), (0.5, 1, math.inf), (0, 0, 0.2, 0.5, 1, math.inf))
        start = self.choices((0, 0, *TIMES[:7]), k=len(options["edges"]))
        end = [round(time + self.choice(lengths), 9) for time in start]
        network = gn.TemporalNetwork.from_spells(start=start, end=end, **options)
        if self.maybe(0.5):
            return network
        offset = self.one(0, 0, 0.3, 1, 0.85 if self.markov else "random")
        return network.repeat(max(network.span + self.one(0, 0, 0.5), 1), offset)

    def clock(self):
        mapping = self.one("hazard", "hazard", "linear", "matched")
        if self.maybe(0.5):
            return gn.Continuous(mapping=mapping)
        steps = (1, 1, 0.5, 0.3) if self.markov else (1, 1, 0.5, 0.3, 0.1)
        return gn.Discrete(
            self.choice(steps), rule=self.one("edge", "edge", "node"), mapping=mapping
        )

    def initial(self, model):
        """First cases, and often nodes in other compartments, named or drawn, in any order."""
        if self.maybe(0.25):
            return self.one(1, 2, [0], [0], [1], [2], [0, 1], 0.3)
        # Starts in a compartment that is open to infection are the most telling.
        others = [*model.compartments, *(way.old for way in model.infections * 3)]
        others = [name for name in others if name != "S"]
        names = {self.choice(list(model.infectious)), *self.choices(others, k=self.one(1, 1, 2))}
        nodes = self.sample(range(self.n), self.n)
        return {
            name: [nodes.pop()] if self.maybe(0.85) else 1
            for name in self.sample(sorted(names), len(names))
        }

    def window(self):
        start = self.one(0, 0, *TIMES[:6])
        return {"start": start, "end": start + self.one(math.inf, math.inf, 0.5, 1, 2)}

    def quarantine(self):
        options = {
            "duration": self.one(self.law(), *self.choices(TIMES, k=3), self.one(0, math.inf, 9)),
            "case_probability": self.one(1, 1, 0.5),
            "case": self.maybe(0.7),
            "renew": self.maybe(0.5),
            "leak": self.one(0, 0, 0, 0.3, 0.7, 1),
            "release_on_infection": self.maybe(0.4),
            "act_in_quarantine": self.maybe(0.3),
        }
        if not self.mixed:
            options["contacts"] = self.by_layer(lambda: self.one(0, 0, 0.4, 1))
            options["ring"] = self.one(0, 0, 0.5, 1)
        if self.temporal:
            options["lookback"] = self.one(math.inf, math.inf, 0, 0.5, 1)
        if self.maybe(0.4):
            options |= {"when": "rounds", "interval": self.one(1, 1, 0.5, 0.7)}
        else:
            options |= {"delay": self.one(0, self.law(), *self.choices(TIMES[:6], k=2))}
        return gn.Quarantine(**options, **(self.window() if self.maybe(0.3) else {}))

    def distancing(self):
        layer = self.one(None, *self.layers)
        return gn.Distancing(self.one(0, 0, 0.2, 0.6, 1.5, 3), layer=layer, **self.window())

    def immunisation(self):
        time = self.one(0, 0, *TIMES[:6])
        ranked = [gn.immunise.by_degree(0.25, accuracy=0.5, time=time)] * (not self.markov)
        return self.one(
            gn.immunise.random(0.25, time=time),
            gn.immunise.nodes(self.sample(range(self.n), self.one(1, 2)), time=time),
            *ranked,
        )
