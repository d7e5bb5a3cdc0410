"""The tasks in NetworKit."""

from collections import deque
from pathlib import Path

import networkit as nk
import numpy as np
from numpy.typing import NDArray

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, least_ids
from benchmark.peers.edges import read_graph
from benchmark.tasks import DAMPING, TOLERANCE


def pagerank(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        method = nk.centrality.PageRank(
            graph, DAMPING, TOLERANCE, distributeSinks=nk.centrality.SinkHandling.DistributeSinks
        )
        method.norm = nk.centrality.Norm.L1_NORM
        method.run()
    return {"node": ids, "score": method.scores()}


def components(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        method = nk.components.WeaklyConnectedComponents(graph).run()
    return {"node": ids, "component": least_ids(ids, method.getPartition().getVector())}


def degree(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        into, out = _degrees(graph, out=False), _degrees(graph, out=True)
        # Faster than toUndirected, which searches for the reverse of each edge.
        undirected = nk.Graph()
        nk.graphtools.append(undirected, graph)
        undirected.removeMultiEdges()
        either = _degrees(undirected, out=True)
    return {"node": ids, "in": into, "out": out, "degree": either}


def _load(path: Path) -> tuple[NDArray[np.uint32], nk.Graph]:
    edges = read_graph(path)
    graph = nk.Graph(edges.size, directed=True)
    # Faster than addEdges and GraphFromCoo, which make three NumPy scalars for each edge.
    deque(map(graph.addEdge, edges.rows().data, edges.neighbours.data), maxlen=0)
    return edges.ids, graph


def _degrees(graph: nk.Graph, *, out: bool) -> NDArray[np.int64]:
    method = nk.centrality.DegreeCentrality(graph, outDeg=out, ignoreSelfLoops=False)
    return np.array(method.run().scores()).astype(np.int64)
