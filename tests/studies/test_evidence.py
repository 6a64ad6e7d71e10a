"""How runs become verdicts, and verdicts the answer."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gillespie_net.experiments import Estimate
from gillespie_net.reports.numbers import shown, shown_with_interval
from gillespie_net.studies._report import Check, Report, Runs, below, every, within
from gillespie_net.studies.lecture.seir import DAYS_APART, period
from gillespie_net.studies.milos.cost import least

NOISE = np.tile([-1.0, 1.0], 10)


@pytest.mark.parametrize(
    ("small", "large", "holds"),
    [
        (1, 2, "yes"),
        (2, 2, "no"),
        (NOISE, 0.6, "yes"),
        (NOISE, 0.4, "unclear"),  # The interval of NOISE is ±0.48.
        (NOISE, -0.6, "no"),
        (NOISE, NOISE + 0.01, "yes"),  # Paired runs cancel their common noise.
        (Estimate(0, -3, 3), Estimate(5.1, 1.1, 9.1), "yes"),
        (Estimate(0, -3, 3), Estimate(4.9, 0.9, 8.9), "unclear"),
        (Estimate(math.nan, math.nan, math.nan), 1, "unclear"),
        (np.array([0.0]), 1, "unclear"),
    ],
)
def test_below(small, large, holds):
    assert below(small, large, "").holds == holds


@pytest.mark.parametrize(
    ("target", "holds"), [(0.5, "yes"), (0.6, "unclear"), (1.4, "unclear"), (1.5, "no"), (-2, "no")]
)
def test_within(target, holds):
    assert within(NOISE, target, 1, "").holds == holds


def test_a_claim_is_as_good_as_its_weakest_part():
    yes, barely, unclear, no = (
        Check(*parts)
        for parts in (("yes", "", 2), ("yes", "", 1), ("unclear", "", -3), ("no", "", -1))
    )
    assert every([yes, barely]) is barely
    assert every([yes, unclear]) is unclear
    assert every([unclear, no, yes]) is no


def answer(*verdicts):
    report = Report("any", quick=False, seed=1)
    for pair in verdicts:
        checks = dict(zip(("steps", "continuous"), (Check(v, "", 0) for v in pair), strict=True))
        report.finding("", "", checks.get)
    return report.answer()


def test_the_answer_follows_from_the_findings():
    holds, breaks, open_ = ("yes", "yes"), ("yes", "no"), ("yes", "unclear")
    assert answer(holds, holds).startswith("Yes. ")
    assert answer(holds, holds, open_).startswith("Yes, as far as")
    assert answer(holds, open_).startswith("This run cannot tell.")
    assert answer(("no", "no")).startswith("This run cannot tell.")
    assert answer(breaks).startswith("No")
    assert answer(holds, breaks, open_, ("no", "no")) == (
        "Only in part. We tested 4 claims. In steps, 3 hold and 1 fails. In continuous time, of "
        "the 3 that are left, 1 holds, 1 fails and 1 is too close to call."
    )


VERDICT = st.sampled_from(["yes", "no", "unclear"])


@given(st.lists(st.tuples(VERDICT, VERDICT)), st.sampled_from(["yes", "unclear"]))
def test_a_claim_that_breaks_in_continuous_time_rules_out_a_yes(others, first):
    assert not answer(*others, (first, "no")).startswith("Yes")


def test_numbers_have_the_digits_that_their_intervals_support():
    assert shown_with_interval(Estimate(0.43986, 0.4379, 0.4418), share=True) == (
        "43.99%",
        "43.79 to 44.18",
    )
    assert shown_with_interval(Estimate(35, 30, 35)) == ("35", "30 to 35")
    assert shown_with_interval(Estimate(6, 6, 6)) == ("6", "")
    assert [shown(x) for x in (233914, -0.2614, 3.262e-7, math.nan)] == [
        "233,914",
        "−0.2614",
        "0.0000003262",
        "–",
    ]


def test_runs_are_averaged_by_seed_over_open_parameters():
    table = pd.DataFrame(
        {"k": [1, 1, 2, 2], "run": [0, 1, 0, 1], "final_size": [0.1, 0.2, 0.3, 0.6]}
    )
    runs = Runs(table, ("k",))
    assert runs.of() == pytest.approx([0.2, 0.4])
    assert runs.of(k=2) == pytest.approx([0.3, 0.6])
    assert list(runs.summary()["final_size"]) == pytest.approx([0.15, 0.45])
    with pytest.raises(LookupError):
        runs.of(k=3)


def test_the_best_stay_has_a_range_only_if_another_comes_close():
    stays = np.repeat([5, 10, 15], 20)
    clear = pd.DataFrame({"stay": stays, "cost": np.r_[NOISE + 9, NOISE + 3, NOISE + 6]})
    close = clear.assign(cost=np.r_[NOISE + 9, NOISE + 3, 3.1 - NOISE])
    assert least(clear, "cost", 1) == (10, 10, 10)
    assert least(close, "cost", 1) == (10, 10, 15)


def test_the_period_of_a_wave_is_found():
    days = np.arange(0, 20_000, DAYS_APART)
    assert period(5 + np.sin(2 * np.pi * days / 1066)) == pytest.approx(1066, rel=0.005)
