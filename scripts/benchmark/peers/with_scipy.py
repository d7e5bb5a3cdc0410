"""The tasks in SciPy."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, least_ids
from benchmark.peers.edges import Graph, first_source, read_graph
from benchmark.peers.threads import THREADS, in_parallel
from benchmark.tasks import DAMPING, TOLERANCE

_BAND_EDGES = 1 << 18


def pagerank(path: Path, clock: Clock) -> Columns:
    graph = read_graph(path, transpose=True)
    ids, n, bands = graph.ids, graph.size, bands_of(graph)
    out = _column_counts(graph)
    del graph
    with clock:
        sinks = np.flatnonzero(out == 0)
        shares = DAMPING / np.maximum(out, 1)
        scores, change = np.full(n, 1 / n), np.inf
        while change > TOLERANCE:
            following = multiply(bands, scores * shares)
            following += (DAMPING * scores[sinks].sum() + 1 - DAMPING) / n
            scores -= following
            scores, change = following, np.abs(scores, out=scores).sum()
    return {"node": ids, "score": scores}


def components(path: Path, clock: Clock, connection: str = "weak") -> Columns:
    # Slow to import, and the other tasks should not pay for it.
    from scipy.sparse import csgraph

    graph = read_graph(path)
    # csgraph converts any other type of value to float64.
    matrix = as_matrix(graph, np.float64)
    with clock:
        _, labels = csgraph.connected_components(matrix, connection=connection)
        return {"node": graph.ids, "component": least_ids(graph.ids, labels)}


def strong(path: Path, clock: Clock) -> Columns:
    return components(path, clock, "strong")


def distances(path: Path, clock: Clock) -> Columns:
    from scipy.sparse import csgraph

    graph = read_graph(path)
    matrix = as_matrix(graph, np.float64)
    with clock:
        # Faster than shortest_path, which takes a heap even for hops.
        source = np.searchsorted(graph.ids, first_source(path))
        reached, parents = csgraph.breadth_first_order(matrix, source)
        hops = np.full(graph.size, np.inf)
        hops[reached], hops[source] = 1, 0
        above = np.where(parents < 0, source, parents)
        while (above != source).any():
            hops, above = hops + hops[above], above[above]
    return {"node": graph.ids, "distance": hops}


def degree(path: Path, clock: Clock) -> Columns:
    graph = read_graph(path)
    matrix = as_matrix(graph, np.bool_)
    with clock:
        transpose = matrix.T.tocsr()
        into, out = np.diff(transpose.indptr), np.diff(matrix.indptr)
        both_ways = np.concatenate(
            in_parallel(
                lambda rows: np.diff(matrix[rows].multiply(transpose[rows]).indptr),
                _row_ranges(graph),
            )
        )
    return {"node": graph.ids, "in": into, "out": out, "degree": into + out - both_ways}


def as_matrix(graph: Graph, dtype: type[np.generic]) -> sparse.csr_array:
    ones = np.ones(len(graph.neighbours), dtype)
    return sparse.csr_array((ones, graph.neighbours, graph.starts), shape=(graph.size, graph.size))


def _row_ranges(graph: Graph) -> list[slice]:
    """Cuts the rows into ranges with about the same number of edges."""
    marks = np.arange(_BAND_EDGES, len(graph.neighbours), _BAND_EDGES, dtype=np.int32)
    cuts = np.unique([0, *np.searchsorted(graph.starts, marks), graph.size])
    return [slice(start, end) for start, end in pairwise(cuts)]


def bands_of(graph: Graph) -> list[sparse.csr_array]:
    """Cuts the matrix into bands of rows, since SciPy gives a product only one thread.

    The bands share one array of ones, so the values take no memory and stay in cache.
    """
    starts = [graph.starts[rows.start : rows.stop + 1] for rows in _row_ranges(graph)]
    ones = np.ones(max(band[-1] - band[0] for band in starts))
    return [
        sparse.csr_array(
            (ones[: band[-1] - band[0]], graph.neighbours[band[0] : band[-1]], band - band[0]),
            shape=(len(band) - 1, graph.size),
        )
        for band in starts
    ]


def multiply(bands: list[sparse.csr_array], vector: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.concatenate(in_parallel(lambda band: band @ vector, bands))


def _column_counts(graph: Graph) -> NDArray[np.int64]:
    def count(columns: NDArray[np.int32]) -> NDArray[np.int64]:
        # bincount would first widen every index to 64 bits.
        counts = np.zeros(graph.size, np.int64)
        np.add.at(counts, columns, 1)
        return counts

    total: NDArray[np.int64] = np.sum(
        in_parallel(count, np.array_split(graph.neighbours, THREADS)), axis=0
    )
    return total
