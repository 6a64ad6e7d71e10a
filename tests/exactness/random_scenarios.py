"""Small random scenarios that mix everything: models, laws, clocks, populations and policies.

Times come from a short list, so that events often share an instant.
"""

import itertools
import math
import random
from dataclasses import dataclass

import numpy as np
from scipy import stats

import gillespie_net as gn
from gillespie_net.models import Law
from gillespie_net.models.structure import recurs
from gillespie_net.reference.rules import rules_of

TIMES = (0.3, 0.5, 0.7, 1, 1, 1.5, 2, 3)
LAYERS = ("home", "work")


@dataclass(frozen=True)
class Uniform(Law):
    """`scipy.stats.uniform` in closed form. One draw from scipy takes as long as a small run."""

    low: float
    width: float
    mean = property(lambda self: self.low + self.width / 2)
    _longest = property(lambda self: self.low + self.width)

    def survival(self, t):
        return np.clip((self._longest - t) / self.width, 0, 1)

    def _time_at(self, hazard):
        return self.low - self.width * np.expm1(-hazard)


@dataclass(frozen=True)
class Die(Law):
    """`scipy.stats.randint(1, sides + 1)` in closed form."""

    sides: int
    mean = property(lambda self: (1 + self.sides) / 2)
    _longest = property(lambda self: self.sides)

    def survival(self, t):
        return np.clip(1 - np.floor(t) / self.sides, 0, 1)

    def _time_at(self, hazard):
        return np.maximum(np.ceil(-self.sides * np.expm1(-hazard)), 1)


def random_scenario(seed, *, scipy_laws=True):
    """The scenario with this number. Without `scipy_laws` it has their closed forms instead."""
    maker = _Maker(seed, scipy_laws)
    while True:
        try:
            scenario = maker.scenario()
            _check(scenario)
        except gn.InputError:
            continue
        return scenario


def _check(scenario):
    """Raise what a run would raise: no end, a chance above 1, or no room for the first cases."""
    gn.reference.NextReaction(scenario, rng=0)
    rules = rules_of(scenario, 0)
    for node in range(scenario.network.n_nodes):
        for compartment in scenario.model.infectious:
            rules.routes(node, compartment)


class _Maker(random.Random):
    def __init__(self, seed, scipy_laws):
        super().__init__(seed)
        self.scipy_laws = scipy_laws

    def one(self, *options):
        return self.choice(options)

    def maybe(self, chance):
        return self.random() < chance

    def scenario(self):
        network = self.network()
        self.n, self.layers, self.mixed = network.n_nodes, network.layers, not network.n_edges
        self.per_step = self.maybe(0.25)
        model = self.model()
        makers = (self.quarantine,) * 4 + (self.distancing, self.immunisation)
        ends = recurs(model) or self.maybe(0.25)
        return gn.Scenario(
            network,
            model,
            initial=self.initial(model),
            clock=self.clock(),
            interventions=[self.choice(makers)() for _ in range(self.one(0, 1, 1, 2, 2, 3))],
            t_max=self.one(2, 3, 4.2, 6) if ends else math.inf,
        )

    def network(self):
        n = self.randint(3, 8)
        if self.maybe(0.08):
            return gn.networks.well_mixed(n, density_dependent=self.maybe(0.5))
        if self.maybe(0.08):
            return gn.networks.annealed([self.one(0, 1, 2, 2, 5) for _ in range(n - 1)] + [3])
        directed, layered = self.maybe(0.2), self.maybe(0.4)
        pairs = (itertools.permutations if directed else itertools.combinations)(range(n), 2)
        places = list(itertools.product(pairs, LAYERS if layered else [None]))
        chosen = self.sample(places, min(len(places), self.randint(n - 1, (2 + directed) * n)))
        weights = self.one(None, None, (0.5, 1, 2), (0, 0.02, 0.3, 1, 8))
        return gn.Network.from_edges(
            [pair for pair, _ in chosen],
            n_nodes=n,
            directed=directed,
            layers=[layer for _, layer in chosen] if layered else None,
            weights=weights and self.choices(weights, k=len(chosen)),
        )

    def clock(self):
        mapping = self.one("hazard", "hazard", "linear", "matched")
        if self.maybe(0.5):
            return gn.Continuous(mapping=mapping)
        rule = self.one("edge", "edge", "node")
        return gn.Discrete(self.one(1, 1, 0.5, 0.3, 0.1), rule=rule, mapping=mapping)

    def law(self):
        mean, kind = self.choice(TIMES), self.randrange(8)
        if kind == 0:
            low = self.one(0, 0.5)
            return stats.uniform(low, mean) if self.scipy_laws else Uniform(low, mean)
        if kind == 1:
            sides = self.one(2, 3)
            return stats.randint(1, sides + 1) if self.scipy_laws else Die(sides)
        return (
            gn.Fixed(mean),
            gn.Fixed(mean),
            gn.Exponential(1 / mean),
            gn.Gamma(shape=self.one(0.6, 3), mean=mean),
            gn.Weibull(shape=self.one(0.7, 2), mean=mean),
            gn.LogNormal(mean=mean, sd=mean * self.one(0.3, 1)),
        )[kind - 2]

    def by_layer(self, *options):
        if self.layers and self.maybe(0.6):
            return {layer: self.choice(options) for layer in self.layers}
        return self.choice(options)

    def transmission(self):
        if self.per_step:
            options = {"p": self.by_layer(0.1, 0.3, 0.5, 0.8, 1)}
        elif self.maybe(0.3):
            options = {"transmission_delay": self.law()}
        else:
            options = {"beta": self.by_layer(0.15, 0.4, 0.8, 1.5, 5)}
        for name in ("susceptibility", "infectiousness"):
            if self.maybe(0.15):
                options[name] = self.choices((0, 0.3, 1, 1, 2), k=self.n)
        return options | ({"mu": self.one(0.1, 0.5)} if self.maybe(0.12) else {})

    def exit(self, old, new):
        if self.maybe(0.45):
            return gn.Progression(old, new, after=self.law())
        if self.per_step:
            return gn.Progression(old, new, chance=self.one(0, 0.2, 0.3, 0.3, 0.6, 0.6, 1))
        return gn.Progression(old, new, rate=self.one(0, 0.3, 0.5, 0.5, 1, 1, 2))

    def model(self):
        go, catch = self.exit, gn.Infection
        if self.maybe(0.6):
            path = self.one("SIR", "SIR", "SIR", "SEIR", "SIS", "SIRS", "SI", "SEIS", "MSEIRS")
            steps = [go(a, b) for a, b in itertools.pairwise(path) if a != "S"]
            steps.append(catch("S", path[path.index("S") + 1]))
            options = {"infectious": "I", "newborn": path[0]}
            return gn.Model(list(dict.fromkeys(path)), steps, **options, **self.transmission())
        compartments, infectious, steps = self.one(
            # A leaky vaccine that people take and lose.
            lambda: (
                "SVIR",
                "I",
                [catch("S", "I"), catch("V", "I", susceptibility=0.3), go("S", "V"), go("I", "R")]
                + [go("V", "S")] * self.maybe(0.5),
            ),
            # Two strains, of which B also infects those who had A.
            lambda: (
                "SABPR",
                {"A": 1, "B": 0.5},
                [catch("S", "A", by="A"), catch("S", "B", by="B"), go("A", "P"), go("B", "R")]
                + [catch("P", "B", by="B", susceptibility=2)] * self.maybe(0.7),
            ),
            # Cases with and without symptoms.
            lambda: (
                "SEAIR",
                {"I": 1, "A": 0.4},
                [catch("S", "E"), go("E", {"A": 0.4, "I": 0.6}), go("A", "R"), go("I", "R")],
            ),
            # Two infectious stages, and competing ways out.
            lambda: (
                "SIJRD",
                {"I": 0.5, "J": 1},
                [catch("S", "I"), go("I", "J"), go("I", "R"), go("J", {"R": 0.7, "D": 0.3})],
            ),
            lambda: ("SIRD", "I", [catch("S", "I"), go("I", "R"), go("I", "D")]),
            # Two outcomes of one contact.
            lambda: (
                "SEIR",
                "I",
                [catch("S", "I"), catch("S", "E", susceptibility=0.5), go("E", "I"), go("I", "R")],
            ),
            # It takes two contacts.
            lambda: ("SPIR", "I", [catch("S", "P"), catch("P", "I"), go("I", "R")]),
            # Imported cases.
            lambda: ("SIR", "I", [catch("S", "I"), go("S", "I"), go("I", "R")]),
        )()
        return gn.Model(list(compartments), steps, infectious=infectious, **self.transmission())

    def initial(self, model):
        if self.maybe(0.7) and "B" not in model.compartments:
            return self.one(1, 2, [0], [0], [0, 1], 0.3)
        other = self.choice([name for name in model.compartments[1:] if name != "S"])
        other = "B" if "B" in model.compartments else other
        return {other: self.one(1, [1]), model.first_cases: self.one(1, [0])}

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
            options |= {"contacts": self.by_layer(0, 0, 0.4, 1), "ring": self.one(0, 0, 0.5, 1)}
        if self.maybe(0.4):
            options |= {"when": "rounds", "interval": self.one(1, 1, 0.5, 0.7)}
        else:
            options |= {"delay": self.one(0, self.law(), *self.choices(TIMES[:6], k=2))}
        return gn.Quarantine(**options, **(self.window() if self.maybe(0.3) else {}))

    def distancing(self):
        layer = self.one(None, *self.layers)
        return gn.Distancing(self.one(0, 0, 0.2, 0.6), layer=layer, **self.window())

    def immunisation(self):
        time = self.one(0, 0, *TIMES[:6])
        return self.one(
            gn.immunise.random(0.25, time=time),
            gn.immunise.by_degree(0.25, accuracy=0.5, time=time),
            gn.immunise.nodes([2], time=time),
        )
