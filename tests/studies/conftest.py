import pytest

from gillespie_net.studies import lie
from gillespie_net.studies._report import below


@pytest.fixture
def tiny(monkeypatch):
    """Put a study of a few lines in the place of `lie`. It ends with `tiny.then(report)`."""

    class Tiny:
        started = 0
        then = staticmethod(lambda report: None)

    def write(report, runner):
        Tiny.started += 1
        report.begin("Tiny", credit="After no one.", question="?", terms="", differences=["None."])
        report.chapter("One")
        runs = runner.grid(
            lambda clock: lie.scenario(clock, 0.1, 0.5, 0.5), runs=3, clock=("steps", "continuous")
        )
        report.table("sizes", "Sizes.", runs.summary(), {"clock": "Clock", "final_size": "Size"})
        with report.figure("A line.") as panel:
            panel("Sizes", "Run", "Size", percent="y").plot(runs.of(clock="steps"))
        report.value("Size", "here", 0.5, lambda clock: runs.of(clock=clock).mean(), share=True)
        report.finding("It spreads.", "here", lambda clock: below(0.1, runs.of(clock=clock), "{1}"))
        Tiny.then(report)

    monkeypatch.setattr(lie, "write", write)
    return Tiny
