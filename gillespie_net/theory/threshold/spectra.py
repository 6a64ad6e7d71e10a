"""The top eigenvalues of a graph's adjacency and non-backtracking matrices."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, eye_array
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs, splu

from ...models.laws import Floats

_MOST_ITERATIONS = 20_000
_MOST_PEELINGS = 1_000
_DENSE_SIZE = 200
_MOST_FACTORISED = 20_000
_LARGE = 1_000_000

Indices = NDArray[np.integer]


def adjacency_radius(graph: csr_array, *, directed: bool) -> float:
    """The top eigenvalue of `graph`, whose entries are the weights from row to column."""
    if directed:
        graph = _on_cycles(graph)
    if graph.nnz == 0:
        return 0.0
    if directed and not _is_symmetric(graph):
        return _perron_root(graph, lambda: graph)
    scale = graph.data.max()
    return scale * _largest_root(graph / scale if scale != 1 else graph, np.zeros(graph.shape[0]))


def non_backtracking_radius(graph: csr_array, *, directed: bool) -> float:
    """The top eigenvalue of the matrix that continues an arc by any but its own reverse."""
    if directed and not _is_symmetric(graph := _on_cycles(graph)):
        return _perron_root(*_non_backtracking(graph))
    graph = _without_leaves(graph)
    if graph.nnz == 0:
        return 0.0
    degrees, keep = graph.sum(axis=1), np.ones(graph.shape[0], dtype=bool)
    if degrees.mean() < 2.1:
        # A tree has the eigenvalue 0, and a component with one cycle has 1. The search cannot
        # start among too many of those.
        _, component = csgraph.connected_components(graph, connection="strong")
        cycles = np.bincount(component, degrees / 2 - 1) + 1
        if cycles.max() < 2:
            return float(cycles.max())
        keep = cycles[component] >= 2
    # The Ihara–Bass identity brings the matrix down from arcs to nodes.
    return _largest_root(induced(graph, keep), degrees[keep] - 1)


def weighted_non_backtracking(
    tails: Indices, heads: Indices, reverse: Indices, n: int
) -> Callable[[Floats], float]:
    """The function from a chance for each arc to the top eigenvalue of the matrix with them.

    `reverse` is the arc that leads back, or −1. Each search starts from the last one's vector.
    """
    size, paired = len(tails), reverse >= 0
    guess = np.ones(size)

    def radius(chances: Floats) -> float:
        def onward(x: Floats) -> Floats:
            sent = chances * x.ravel()
            return np.bincount(tails, sent, n)[heads] - sent[reverse] * paired

        def written_out() -> csr_array:
            each = np.arange(size)
            leaving = csr_array((chances, (tails, each)), shape=(n, size))
            back = (chances[reverse[paired]], (each[paired], reverse[paired]))
            return leaving[heads] - csr_array(back, shape=(size, size))

        guess[:] += 0.01 * guess.mean()  # another component may have taken the lead
        # On a well-connected graph the plain iteration settles at once, in far less memory.
        x, gap = guess / guess.sum(), math.inf
        while (root := (image := onward(x)).sum()) > 0 and size > _DENSE_SIZE:
            x, before, gap = image / root, gap, float(np.abs(image / root - x).sum())
            if gap < 1e-9:
                guess[:] = x
                return float(root)
            if gap > 0.8 * before:
                break
        matrix = LinearOperator((size, size), matvec=onward, dtype=float)
        return _perron_root(matrix, written_out, guess)

    return radius


def induced(graph: csr_array, keep: np.ndarray) -> csr_array:
    """The graph on the nodes that are kept."""
    return graph if keep.all() else graph[keep][:, keep]


def _without_leaves(graph: csr_array) -> csr_array:
    """Peel off dangling trees. They do not change the eigenvalue, but slow the search for it."""
    degrees = graph.sum(axis=1)
    keep, leaves = degrees > 1, np.flatnonzero(degrees == 1)
    for _ in range(_MOST_PEELINGS):
        if len(leaves) == 0:
            break
        touched, lost = np.unique(graph[leaves].indices, return_counts=True)
        degrees[touched] -= lost
        leaves = touched[keep[touched] & (degrees[touched] <= 1)]
        keep[leaves] = False
    return induced(graph, keep)


def _largest_root(graph: csr_array, diagonal: Floats) -> float:
    """The largest r at which r² − r·graph + diagonal is singular, for a symmetric graph.

    Every vector x gives a lower bound, the larger root of x·(r² − r·graph + diagonal)·x. As in
    LOBPCG, each iteration takes the best x in the span of the last x, its residual and the last
    move. Unlike ARPACK on the linearised problem, this also copes with lattices and chains.
    """
    n = graph.shape[0]
    # The rows are x, the last move and the residual. `forms` has their products under the
    # identity, the graph and the diagonal, so that only those of the residual are new each time.
    basis, images, forms = np.zeros((3, n)), np.zeros((3, n)), np.zeros((3, 3, 3))
    basis[2] = 1 / math.sqrt(n)
    roots: list[float] = []
    for _ in range(_MOST_ITERATIONS):
        images[2] = graph @ basis[2]
        news = [basis @ row for row in (basis[2], images[2], diagonal * basis[2])]
        forms[:, 2] = forms[:, :, 2] = news
        root, mix = _best_in_span(*forms)
        change = np.array([mix, mix * [0, 1, 1] if roots else 0 * mix])
        roots.append(root)
        forms[:, :2, :2] = change @ forms @ change.T
        basis[:2], images[:2] = change @ basis, change @ images
        basis[2] = basis[0] - images[0] / (root + diagonal / root)
        # On a huge lattice the top eigenvalues lie so close that the vector never settles.
        stalled = len(roots) > 20 and root - roots[-21] < 5e-13 * n * root
        if stalled or np.linalg.norm(basis[2]) < 1e-7:
            break
    return root


def _best_in_span(gram: Floats, coupling: Floats, third: Floats) -> tuple[float, Floats]:
    """The largest root within the span of a few vectors, and their mix that attains it."""
    lengths = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
    sizes, axes = np.linalg.eigh(gram / np.outer(lengths, lengths))
    frame = axes[:, sizes > 1e-10] / np.sqrt(sizes[sizes > 1e-10]) / lengths[:, None]
    coupling, third = (frame.T @ (m + m.T) @ frame / 2 for m in (coupling, third))
    one = np.eye(len(coupling))
    values = np.linalg.eigvals(np.block([[coupling, -third], [one, 0 * one]]))
    root = float(values.real[np.abs(values.imag) < 1e-6].max())
    return root, frame @ np.linalg.eigh(third - root * coupling)[1][:, 0]


# Directed graphs.


def _is_symmetric(graph: csr_array) -> bool:
    return (graph != graph.T).nnz == 0


def _on_cycles(graph: csr_array) -> csr_array:
    """Only the arcs within strongly connected components, which alone carry eigenvalues."""
    if graph.nnz == 0:
        return graph
    _, component = csgraph.connected_components(graph, connection="strong")
    arcs = graph.tocoo()
    inside = component[arcs.row] == component[arcs.col]
    return csr_array((arcs.data[inside], (arcs.row[inside], arcs.col[inside])), shape=graph.shape)


def _non_backtracking(graph: csr_array) -> tuple[LinearOperator, Callable[[], csr_array]]:
    """The matrix as a product, and a function that writes it out, which hubs make costly."""
    arcs, n = graph.tocoo(), graph.shape[0]
    tails, heads = arcs.row.astype(np.int64), arcs.col.astype(np.int64)
    keys, reversed_keys = tails * n + heads, heads * n + tails
    reverse = np.minimum(np.searchsorted(keys, reversed_keys), len(keys) - 1)
    paired = (keys[reverse] == reversed_keys) * np.minimum(arcs.data[reverse] / arcs.data, 1)

    def onward(x: Floats) -> Floats:
        x = x.ravel()
        return np.bincount(tails, arcs.data * x, n)[heads] - paired * x[reverse]

    size, each = len(keys), np.arange(len(keys))

    def written_out() -> csr_array:
        leaving = csr_array((arcs.data, (tails, each)), shape=(n, size))
        return leaving[heads] - csr_array((paired, (each, reverse)), shape=(size, size))

    return LinearOperator((size, size), matvec=onward, dtype=float), written_out


def _perron_root(
    matrix: csr_array | LinearOperator,
    written_out: Callable[[], csr_array],
    guess: Floats | None = None,
) -> float:
    """The top eigenvalue. A `guess` at its vector is replaced by the vector that is found."""
    size = matrix.shape[0]
    if size <= _DENSE_SIZE:
        return float(np.linalg.eigvals(matrix @ np.eye(size)).real.max())
    image = matrix @ np.ones(size)
    if image[image > 0].min() == image.max() and np.array_equal(
        matrix @ image, image.max() * image
    ):
        return float(image.max())  # as on a ring, where ARPACK finds nothing to work on
    try:
        start, kept = image + 1 if guess is None else guess, 20 if size < _LARGE else 8
        values, vectors = eigs(matrix, 1, which="LR", v0=start, ncv=kept, tol=1e-8, maxiter=500)
        # Among long cycles, many eigenvalues lie near the top. Only its vector has one sign.
        if abs(vectors.sum()) > 0.999 * np.abs(vectors).sum():
            start[:] = np.abs(vectors[:, 0])
            return float(values[0].real)
    except ArpackNoConvergence:
        pass
    if size <= _MOST_FACTORISED:
        return _by_bisection(written_out(), float(image.max()))
    warnings.warn(
        "An eigenvalue of this network did not converge, so its threshold is nan.",
        RuntimeWarning,
        stacklevel=2,
    )
    return math.nan


def _by_bisection(matrix: csr_array, high: float) -> float:
    """The top eigenvalue: r is above it exactly if (r − matrix) x = 1 has a positive solution."""
    low, size = 0.0, matrix.shape[0]
    for _ in range(45):
        middle = (low + high) / 2
        try:
            above = (
                splu((middle * eye_array(size) - matrix).tocsc()).solve(np.ones(size)) > 0
            ).all()
        except RuntimeError:  # singular, so `middle` is an eigenvalue
            above = False
        low, high = (low, middle) if above else (middle, high)
    return high
