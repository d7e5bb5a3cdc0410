"""The tasks in igraph."""

from pathlib import Path

import igraph
import numpy as np
from numpy.typing import NDArray

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, least_ids, triangle_columns
from benchmark.peers.edges import first_source, read_graph
from benchmark.tasks import DAMPING, VECTORS


def pagerank(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        # The faster of igraph's two solvers. Neither takes an L1 tolerance.
        scores = graph.pagerank(damping=DAMPING, implementation="prpack")
    return {"node": ids, "score": scores}


def components(path: Path, clock: Clock, mode: str = "weak") -> Columns:
    ids, graph = _load(path)
    with clock:
        # The base class gives the labels without wrapping them in a VertexClustering.
        labels = igraph.GraphBase.connected_components(graph, mode)
    return {"node": ids, "component": least_ids(ids, labels)}


def degree(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        into, out = graph.indegree(), graph.outdegree()
        loops = np.subtract(out, graph.outdegree(loops=False))
        others = graph.neighborhood_size(order=1, mode="all", mindist=1)
    return {"node": ids, "in": into, "out": out, "degree": loops + others}


def distances(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        (hops,) = graph.distances(int(np.searchsorted(ids, first_source(path))), mode="out")
    return {"node": ids, "distance": hops}


def strong(path: Path, clock: Clock) -> Columns:
    return components(path, clock, "strong")


def cores(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path, simple=True)
    with clock:
        return {"node": ids, "core": graph.coreness()}


def triangles(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path, simple=True)
    with clock:
        clustering = graph.transitivity_local_undirected(mode="zero")
    return triangle_columns(ids, graph.degree(), clustering)


def report(path: Path, clock: Clock) -> Columns:
    """Five of the analyses that a report has."""
    # Slow to import, and the other tasks should not pay for it.
    from scipy.sparse.linalg import eigsh

    from benchmark.peers.with_scipy import as_matrix

    ids, graph = _load(path)
    with clock:
        scores = graph.pagerank(damping=DAMPING, implementation="prpack")
        labels = igraph.GraphBase.connected_components(graph, "weak")
        graph.to_undirected()
        graph.simplify()
        clustering, core = graph.transitivity_local_undirected(mode="zero"), graph.coreness()
        # Its own eigen_adjacency does not converge for ten vectors. This is the same ARPACK.
        matrix = as_matrix(read_graph(path), np.float64)
        eigsh(matrix.maximum(matrix.T), VECTORS, tol=1e-6)
    return {
        "node": ids,
        "score": scores,
        "component": labels,
        "clustering": clustering,
        "core": core,
    }


def _load(path: Path, *, simple: bool = False) -> tuple[NDArray[np.uint32], igraph.Graph]:
    edges = read_graph(path, undirected=simple)
    graph = igraph.Graph(edges.size, directed=not simple)
    sources, targets = edges.ends(loops=not simple)
    # igraph takes an iterator of pairs faster than an array, which it turns into a list of lists.
    graph.add_edges(zip(sources.data, targets.data, strict=True))
    return edges.ids, graph
