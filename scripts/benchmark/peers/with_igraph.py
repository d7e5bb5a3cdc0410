"""The tasks in igraph."""

from pathlib import Path

import igraph
import numpy as np
from numpy.typing import NDArray

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, least_ids
from benchmark.peers.edges import read_graph
from benchmark.tasks import DAMPING


def pagerank(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        # The faster of igraph's two solvers. Neither takes an L1 tolerance.
        scores = graph.pagerank(damping=DAMPING, implementation="prpack")
    return {"node": ids, "score": scores}


def components(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        # The base class gives the labels without wrapping them in a VertexClustering.
        labels = igraph.GraphBase.connected_components(graph, "weak")
    return {"node": ids, "component": least_ids(ids, labels)}


def degree(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        into, out = graph.indegree(), graph.outdegree()
        loops = np.subtract(out, graph.outdegree(loops=False))
        others = graph.neighborhood_size(order=1, mode="all", mindist=1)
    return {"node": ids, "in": into, "out": out, "degree": loops + others}


def _load(path: Path) -> tuple[NDArray[np.uint32], igraph.Graph]:
    edges = read_graph(path)
    graph = igraph.Graph(edges.size, directed=True)
    # igraph takes an iterator of pairs faster than an array, which it turns into a list of lists.
    graph.add_edges(zip(edges.rows().data, edges.neighbours.data, strict=True))
    return edges.ids, graph
