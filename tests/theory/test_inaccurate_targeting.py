import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net.theory import InaccurateTargeting


@given(st.floats(0, 0.9), st.floats(0, 1), st.floats(0, 50))
def test_the_final_size_lies_among_those_not_immunised(fraction, accuracy, rate):
    size = InaccurateTargeting(m=3, fraction=fraction, accuracy=accuracy).final_size(rate)
    at_random = InaccurateTargeting(m=3, fraction=fraction, accuracy=0).final_size(rate)
    assert 0 <= size <= at_random + 1e-12 <= 1 - fraction + 2e-12


def test_only_perfect_knowledge_gives_an_infinite_network_a_threshold():
    perfect = InaccurateTargeting(m=3, fraction=0.2)
    assert perfect.threshold == pytest.approx(-2 / (3 * math.log(0.2)))
    assert perfect.final_size(0.999 * perfect.threshold) == 0
    assert 0 < perfect.final_size(1.001 * perfect.threshold) < 0.01
    assert InaccurateTargeting(m=3, fraction=0.2, accuracy=0.99).threshold == 0
    assert perfect.critical_accuracy(0.2) == 1
    with pytest.raises(gn.InputError, match="singular"):
        perfect.near_threshold_final_size(0.5)


def test_critical_accuracy_at_both_ends():
    lie = InaccurateTargeting(n=5000, m=3, fraction=0.15)
    assert lie.critical_accuracy(0.01) == 0
    assert math.isnan(lie.critical_accuracy(0.9))


def test_a_finite_network_is_not_taken_for_an_infinite_one():
    with pytest.raises(gn.InputError, match="degree_block"):
        InaccurateTargeting(n=5000, m=3, fraction=0.2).final_size(0.5)
