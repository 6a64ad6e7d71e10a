import pytest

import gillespie_net as gn


@pytest.fixture(scope="session")
def ullsten():
    """Makes the scenario of one of Ullsten's five types."""
    town = gn.networks.households(2000, size=4, mean_degree=10, rng=1)

    def scenario(kind, p=0.3, p_global=0.15, *, network=town, steps=3, duration=3, **options):
        stay = {"delay": 1, "duration": duration}
        policies = [
            [],
            [gn.quarantine.isolate(**stay)],
            [gn.quarantine.household(**stay)],
            [gn.quarantine.trace(**stay, probability=0.4, layer="global")],
            [gn.quarantine.household(**stay, probability=0.4)],
        ]
        model = gn.SIR.per_step(p={"household": p, "global": p_global}, steps=steps)
        return gn.Scenario(network, model, interventions=policies[kind], **options)

    return scenario
