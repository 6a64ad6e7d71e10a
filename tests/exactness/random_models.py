"""Random models: their compartments, routes of infection, ways out, rates and laws."""

import math
import random
from dataclasses import dataclass

import numpy as np
from scipy import stats

import gillespie_net as gn
from gillespie_net.models import Law
from gillespie_net.models.laws import ScipyLaw

# Times come from a short list, so that events often share an instant.
TIMES = (0.3, 0.5, 0.7, 1, 1, 1.5, 2, 3)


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


class Die(ScipyLaw):
    """`scipy.stats.randint(1, sides + 1)` in closed form."""

    def __init__(self, sides):
        super().__init__(stats.randint(1, sides + 1))
        vars(self)["sides"] = sides

    _longest = property(lambda self: self.sides)

    def survival(self, t):
        return np.clip(1 - np.floor(t) / self.sides, 0, 1)

    def _time_at(self, hazard):
        return np.maximum(np.ceil(-self.sides * np.expm1(-hazard)), 1)


@dataclass(frozen=True)
class Fading:
    """A rate that is a plain function of time."""

    first: float

    def __call__(self, t):
        return self.first * (0.2 + math.exp(-t))


class ModelMaker(random.Random):
    """Draws models for `n` nodes and these `layers`. With `markov`, no wait has a memory."""

    n, layers = 0, ()

    def __init__(self, seed, *, markov, scipy_laws):
        super().__init__(f"{seed} {markov}")
        self.markov, self.scipy_laws = markov, scipy_laws

    def one(self, *options):
        return self.choice(options)

    def maybe(self, chance):
        return self.random() < chance

    def some(self, options):
        return self.sample(options, self.randint(1, len(options)))

    def by_node(self, *options):
        values = self.choices(options, k=self.n)
        return values if self.maybe(0.7) else dict(self.some(list(enumerate(values))))

    def by_layer(self, draw):
        if self.layers and self.maybe(0.6):
            return {layer: draw() for layer in self.sample(self.layers, len(self.layers))}
        return draw()

    def model(self):
        """A model whose nodes start in S. The other letters mean nothing."""
        self.per_step, self.scheduled = self.maybe(0.25), self.maybe(0.25)
        self.people_differ = self.maybe(0.3)
        names = ["S", *"ABCD"[: self.one(2, 2, 3, 3, 3, 4)]]
        infectious = self.sample(
            names[1:-1] if self.maybe(0.5) else names[1:],
            min(self.one(1, 1, 2, 2, 3), len(names) - 2),
        )
        # Without a way back to an earlier letter, a run comes to an end.
        goes_back = self.maybe(0.4)

        def onward(old):
            later = names[names.index(old) + 1 :]
            return [name for name in names if name != old] if goes_back else later

        olds = names if self.maybe(0.4) else [name for name in names if name not in infectious]
        steps = [
            self.infection(old, self.choice(onward(old)), infectious)
            for old in self.choices([*filter(onward, olds + olds[1:])], k=self.one(0, 1, 2, 2, 3))
        ]
        for old in filter(onward, names):
            count = self.one(0, 1, 1, 1, 1, 1, 1, 2, 2) if old != "S" else self.maybe(0.15)
            steps += [self.progression(old, onward(old)) for _ in range(count)]
        self.shuffle(steps)
        first = self.infection("S", self.one(names[1], *infectious), infectious)
        options = self.transmission()
        if self.maybe(0.12):
            mu = self.one(0.1, 0.4, 0.4, 1) if self.per_step else self.rate(0.1, 0.5)
            options |= {"mu": mu, "newborn": self.one("S", "S", names[-1])}
        if self.maybe(0.1):
            options["infected"] = [self.choice(names[1:])]
        return gn.Model(
            self.sample(names, len(names)),
            [first, *steps],
            infectious={name: self.one(1, 1, 0.4, 2) for name in infectious},
            **options,
        )

    def infection(self, old, new, infectious):
        by = self.some(infectious) if self.maybe(0.4) else None
        return gn.Infection(old, new, susceptibility=self.one(1, 1, 1, 0.3, 2), by=by)

    def progression(self, old, onward):
        new = self.choice(onward)
        if len(onward) > 1 and self.maybe(0.3):
            one, other = self.sample(onward, 2)
            new = {one: 0.3, other: 0.7}
            if self.people_differ and self.maybe(0.6):
                new = {one: self.by_node(0, 0.2, 0.7, 1), other: None}
        if self.maybe(0.1 if self.markov else 0.45):
            wait = {"after": self.law()}
        elif self.per_step:
            wait = {"chance": self.one(0, 0.2, 0.3, 0.3, 0.6, 0.6, 1)}
        else:
            wait = {"rate": self.rate(0, 0.3, 0.5, 0.5, 1, 1, 1, 2)}
        is_fixed = isinstance(wait.get("after"), gn.Fixed) or wait.get("chance") == 1
        if self.people_differ and not is_fixed and self.maybe(0.6):
            wait["factor"] = self.by_node(0, 0.3, 0.3, 1, 2, 2)
        return gn.Progression(old, new, **wait)

    def transmission(self):
        if self.per_step:
            options = {"p": self.by_layer(lambda: self.one(0.1, 0.3, 0.5, 0.8, 1))}
        elif not self.markov and self.maybe(0.35):
            options = {"transmission_delay": self.law()}
        else:
            options = {"beta": self.by_layer(lambda: self.rate(0.15, 0.4, 0.8, 1.5, 5))}
        for name in ("susceptibility", "infectiousness"):
            if self.maybe(0.2):
                options[name] = self.by_node(0, 0.3, 1, 1, 2)
        return options

    def rate(self, *options):
        rate = self.choice(options)
        if not (self.scheduled and self.maybe(0.6)):
            return rate
        kind = self.randrange(6)
        if kind == 0:
            return Fading(rate)
        if kind == 1:
            shape = self.one(0.5, 1), self.one(0.7, 2, 5), self.one(0, 0.4)
            return gn.Schedule.seasonal(rate, *shape)
        times = [0, *sorted({*self.choices(TIMES[:6], k=2)})]
        values = [rate * self.one(0, 0.3, 1, 1, 2) for _ in times]
        return gn.Schedule.steps(times, values, self.one(None, None, 1.7, 2))

    def law(self):
        """A law. For `markov`, one that the master equation can follow in steps."""
        mean = self.choice(TIMES[:6] if self.markov else TIMES)
        kind = self.randrange(5 if self.markov else 8)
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
