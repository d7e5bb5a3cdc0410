"""The top eigenpairs and singular triplets in SciPy, as fast as we could make it.

As they come, eigsh and svds take several times as long. The tolerances are relative
to each value. On R-MAT they aim at about 1e-8 of the largest.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, svds

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns
from benchmark.peers.edges import Graph, read_graph
from benchmark.peers.with_scipy import as_matrix, bands_of, multiply
from benchmark.tasks import VECTORS

_Array = NDArray[np.float64]

_TOLERANCE = 1e-7


def eigen(path: Path, clock: Clock) -> Columns:
    graph = read_graph(path)
    matrix = as_matrix(graph, np.float64)
    matrix = matrix.maximum(matrix.T).tocsr()
    operator = LinearOperator(matrix.shape, _threaded(graph, matrix), dtype=np.float64)
    with clock:
        values, vectors = eigsh(operator, VECTORS, tol=_TOLERANCE, ncv=50)
    order = np.argsort(-np.abs(values))
    residuals = np.linalg.norm(matrix @ vectors - vectors * values, axis=0)
    clock.notes = {"eigenvalues": values[order].tolist(), "residuals": residuals[order].tolist()}
    return _columns(graph, "v", vectors[:, order])


def svd(path: Path, clock: Clock) -> Columns:
    graph = read_graph(path)
    matrix = as_matrix(graph, np.float64)
    products = _threaded(graph, matrix), _threaded(graph, matrix.T.tocsr())
    operator = LinearOperator(matrix.shape, *products, dtype=np.float64)
    with clock:
        try:
            u, values, vt = svds(operator, VECTORS, tol=_TOLERANCE, solver="propack", maxiter=200)
        except np.linalg.LinAlgError:
            u, values, vt = svds(operator, VECTORS, tol=_TOLERANCE**0.5, ncv=50)  # It is squared.
    order = np.argsort(-values)
    residuals = np.maximum(
        np.linalg.norm(matrix @ vt.T - u * values, axis=0),
        np.linalg.norm(matrix.T @ u - vt.T * values, axis=0),
    )
    clock.notes = {
        "singular_values": values[order].tolist(),
        "residuals": residuals[order].tolist(),
    }
    return _columns(graph, "u", u[:, order])


def _threaded(graph: Graph, matrix: sparse.csr_array) -> Callable[[_Array], _Array]:
    bands = bands_of(Graph(graph.ids, matrix.indptr, matrix.indices))
    return lambda vector: multiply(bands, vector.ravel())


def _columns(graph: Graph, letter: str, vectors: _Array) -> Columns:
    return {"node": graph.ids, **{f"{letter}{j + 1}": vectors[:, j] for j in range(VECTORS)}}
