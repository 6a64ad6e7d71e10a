"""Lecture notes on networks and on the well-mixed SIR and SEIR models."""

from pathlib import Path

from .._report import Report, Runner
from . import bombay, networks, seir, sir

DIFFERENCES = (
    "The notes pair β = 5 a day and 7 days of illness with R_0 ≈ 10. Those two numbers give 35.",
    "R_0 of the SEIR model is printed upside down. It is βσ / ((μ + γ)(μ + σ)).",
    "The endemic share of the exposed should be μ(μ + γ)(R_0 − 1) / (βσ). The notes have μ + σ in "
    "place of μ + γ.",
    "The Jacobian is garbled in our copy. We derive it from the model's transitions.",
    "Our copy is a transcription without figures, and gives few parameters. The sizes of networks "
    "and populations, R_0 and the latent period of the SEIR model, and the epidemic behind the "
    "Bombay curve are our choices. It has no plague counts either, only the fitted curve.",
)


def write(report: Report, runner: Runner, data: Path | None = None) -> None:
    deaths = None if data is None else bombay.counts_in(data)
    report.begin(
        "Networks and the well-mixed models",
        credit="After a transcript of lecture notes: an English summary on networks, and the "
        "German chapter “Mathematische Modelle der Krankheitsausbreitung”. It names no author and "
        "no year.",
        question="The notes treat an epidemic with differential equations, which suppose an "
        "infinite population. We solve them again, and ask whether they hold for a finite number "
        "of people who fall ill one by one, at random moments in continuous time.",
        terms="The notes' method is their equations or, for networks, a measure of the network "
        "itself. Beside it stands an exact simulation of an epidemic in continuous time. R_0 is "
        "the number of people that one case infects while all others are susceptible.",
        differences=DIFFERENCES,
    )
    report.original = "By the notes' method"
    networks.write(report, runner)
    sir.write(report, runner)
    bombay.write(report, runner, deaths)
    seir.write(report, runner)
