"""Small scenarios of every kind that the tables have to be right for."""

import numpy as np

import gillespie_net as gn

TOWN = gn.networks.households(40, size=4, mean_degree=4, rng=1)
_rng = np.random.default_rng(1)
_starts = _rng.integers(0, 5, 300)
DIARY = gn.TemporalNetwork.from_spells(
    _rng.integers(0, 20, (300, 2)),
    _starts,
    _starts + _rng.integers(0, 2, 300),
    attributes={"household": np.arange(20) // 5},
)
IMPORTS = gn.Model(
    ["S", "E", "I", "R"],
    [
        gn.Infection("S", "E"),
        gn.Progression("S", "E", rate=0.02),
        gn.Progression("E", "I", rate=2),
        gn.Progression("I", "R", rate=1),
    ],
    infectious="I",
    beta=0.3,
)
TWO_STRAINS = gn.Model(
    ["S", "A", "B", "AB"],
    [
        gn.Infection("S", "A", by=["A", "AB"]),
        gn.Infection("S", "B", by=["B", "AB"]),
        gn.Infection("A", "AB", by=["B", "AB"]),
        gn.Infection("B", "AB", by=["A", "AB"]),
        *(gn.Progression(name, "S", rate=1) for name in ("A", "B", "AB")),
    ],
    infectious=["A", "B", "AB"],
    beta=0.4,
)
SIR = gn.SIR(beta=0.4, gamma=1)
POLICIES = [
    gn.quarantine.trace(delay=0, duration=1.5, probability=0.5),
    gn.immunise.random(0.1),
    gn.immunise.random(0.2, time=1),
]

SCENARIOS = {
    "households": gn.Scenario(TOWN, SIR, initial={"I": 3, "R": 2}),
    "SIS": gn.Scenario(TOWN, gn.SIS(beta=0.3, gamma=1), initial=2, t_max=4.5),
    "turnover": gn.Scenario(
        TOWN, gn.SEIRS(beta=0.6, sigma=2, gamma=1, omega=0.5, mu=0.2), initial={"E": 3}, t_max=6
    ),
    "imports": gn.Scenario(TOWN, IMPORTS, initial=0, t_max=8),
    "co-infection": gn.Scenario(
        TOWN, TWO_STRAINS, initial={"A": 4, "B": 4}, clock=gn.Discrete(0.7), t_max=4
    ),
    "policies": gn.Scenario(
        TOWN,
        gn.SEIR(beta=1, sigma=1, gamma=1),
        initial=4,
        clock=gn.Discrete(0.1),
        interventions=[gn.Quarantine(duration=2, contacts=0.7, leak=0.7, delay=0.3), *POLICIES],
    ),
    "temporal": gn.Scenario(DIARY, SIR, initial=4),
    "repeated": gn.Scenario(DIARY.repeat(6, "random"), SIR, initial=2),
    "fresh": gn.Scenario(gn.networks.Recipe("households", n=24, size=4, mean_degree=4), SIR),
    "well mixed": gn.Scenario(
        gn.networks.well_mixed(30).with_attributes(household=np.arange(30) % 3), gn.SI(beta=1)
    ),
}
