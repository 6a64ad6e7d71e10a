"""Learnt summaries: what a run's counts say about its parameters.

The best summary of the counts is the posterior mean, which a regression on the runs can estimate
(Fearnhead and Prangle 2012). Here the regression is a small neural network (Jiang, Wu, Zheng and
Wong 2017), and it estimates the posterior's spread too.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.laws import Floats

Rows = NDArray[np.intp]

_MOST_BINS = 48
# OpenBLAS does products of this size on one thread. Thousands of threaded ones stall on busy cores.
_WIDTH, _BATCH = 64, (2, 64)
_PACE, _DECAY = 0.01, 0.1


def binned(counts: Floats, series: Rows, most: int) -> Floats:
    """The sums of neighbouring cells, such that no series has over `most` columns."""
    cells = [np.flatnonzero(series == one) for one in np.unique(series)]
    starts = [part[0] for own in cells for part in np.array_split(own, min(most, len(own)))]
    return np.add.reduceat(counts, starts, axis=1, dtype=np.float32)


def features(counts: Floats, series: Rows) -> Floats:
    """The counts, with each series' size, roughness and timing, on scales of like noise."""
    curves = [counts[:, series == one].astype(np.float32) for one in np.unique(series)]
    found = [np.sqrt(binned(counts, series, max(_MOST_BINS // len(curves), 6)))]
    for x in curves:
        roots, logs, passed = np.sqrt(x), np.log1p(x), x.cumsum(axis=1)
        rough = [(np.diff(y, 2) ** 2).sum(axis=1) for y in (roots, logs)]
        sums = [y.sum(axis=1) for y in (x, x * x, roots, logs)]
        found += map(np.log1p, [*sums, *rough, x.max(axis=1), x[:, 0], x[:, -1]])
        found.append((x > 0).sum(axis=1))
        for share in (0.05, 0.25, 0.5, 0.75, 0.95):  # when that much of the series has passed
            found.append(np.clip((share * passed[:, -1:] - passed + x) / (x + 1e-9), 0, 1).sum(1))
    found += [np.log1p((x * y).sum(axis=1)) for x, y in itertools.pairwise(curves)]
    return np.column_stack(found).astype(np.float32)


def offsets(
    x: Floats, wanted: Floats, scores: Floats, steps: int, rng: np.random.Generator
) -> Floats:
    """How far the summaries of each row of features lie from those of the `wanted` row.

    The even rows are summarised by a network that was trained on the odd ones, and the other way
    round. A network that had learnt a run by heart would make the posterior too narrow.
    """
    centre, spread = x.mean(axis=0, dtype=float), x.std(axis=0, dtype=float)
    spread[spread < 1e-6] = np.inf
    x, wanted = (np.clip((y - centre) / spread, -6, 6).astype(np.float32) for y in (x, wanted))
    values, axes = np.linalg.eigh(np.atleast_2d(np.cov(scores.T)))
    targets = ((scores - scores.mean(axis=0)) @ axes / np.sqrt(values)).astype(np.float32)
    found, folds = np.empty((len(x), 2 * scores.shape[1])), np.arange(len(x)) % 2
    for fold in (0, 1):
        network = _Network(x.shape[1], found.shape[1], rng)
        network.train(x[folds != fold], targets[folds != fold], steps, rng)
        found[folds == fold] = network(x[folds == fold])[-1] - network(wanted)[-1]
    return found


def sharpened(found: Floats, x: Floats, scores: Floats, weights: Floats) -> Floats:
    """The offsets of runs near the data, with their means mended by a local linear regression.

    A network shares its effort among all runs, so it errs a little in one direction near the data.
    `x` is the features less those of the data.
    """
    size, (one, other) = scores.shape[1], np.triu_indices(scores.shape[1])
    x = np.column_stack([x, found, found[:, one] * found[:, other]])
    x /= np.maximum(x.std(axis=0), 1e-6)
    rooted = (x - np.average(x, axis=0, weights=weights)) * np.sqrt(weights)[:, None]
    gram = rooted.T @ rooted + 5 * np.eye(x.shape[1])
    pull = rooted.T @ (scores * np.sqrt(weights)[:, None])
    return np.column_stack([x @ np.linalg.solve(gram, pull), found[:, size:]])


class _Network:
    """Two hidden layers. It gives the mean and the log deviation of each target."""

    def __init__(self, inputs: int, outputs: int, rng: np.random.Generator) -> None:
        sizes = list(itertools.pairwise([inputs, _WIDTH, _WIDTH, outputs]))
        self._shapes = [(size + 1, onward) for size, onward in sizes]  # the last row is the bias
        self._numbers = np.zeros(sum(a * b for a, b in self._shapes), np.float32)
        self._layers = self._as_layers(self._numbers)
        for layer in self._layers[:-1]:
            layer[:-1] = rng.normal(size=layer[:-1].shape) / len(layer) ** 0.5

    def __call__(self, x: Floats) -> list[Floats]:
        """The input, and what each layer makes of it."""
        passed = [x]
        for layer in self._layers:
            value = passed[-1] @ layer[:-1] + layer[-1]
            passed.append(value if layer is self._layers[-1] else np.maximum(value, 0))
        return passed

    def train(self, x: Floats, targets: Floats, steps: int, rng: np.random.Generator) -> None:
        """Maximise a normal likelihood, by Adam with weight decay."""
        gradient, mean, square = np.zeros((3, len(self._numbers)), np.float32)
        slopes, size = self._as_layers(gradient), targets.shape[1]
        for step, rows in enumerate(rng.integers(len(x), size=(steps, *_BATCH)), 1):
            *passed, output = self(x[rows])
            precision = np.exp(-output[..., size:].clip(-6, 3))
            miss = ((output[..., :size] - targets[rows]) * precision).clip(-5, 5)
            error = np.concatenate([miss * precision, 1 - miss * miss], axis=-1)
            for depth in (2, 1, 0):
                (passed[depth].mT @ error).sum(axis=0, out=slopes[depth][:-1])
                error.sum(axis=(0, 1), out=slopes[depth][-1])
                if depth:
                    error = error @ self._layers[depth][:-1].T * (passed[depth] > 0)
            mean += 0.1 * (gradient - mean) + 1e-20  # never so small that arithmetic slows down
            square += 0.01 * (gradient * gradient - square) + 1e-12
            move = mean / np.sqrt(square / (1 - 0.99**step)) + _DECAY * self._numbers
            self._numbers -= _PACE * min(step / 50, 1 - step / steps) * move

    def _as_layers(self, numbers: NDArray[np.float32]) -> list[Any]:
        parts = np.split(numbers, np.cumsum([a * b for a, b in self._shapes]))
        return [part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=False)]
