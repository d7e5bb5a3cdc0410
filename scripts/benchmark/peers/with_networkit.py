"""The tasks in NetworKit."""

from collections import deque
from pathlib import Path

import networkit as nk
import numpy as np
from numpy.typing import NDArray

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, least_ids, triangle_columns
from benchmark.peers.edges import first_source, read_graph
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


def distances(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        source = int(np.searchsorted(ids, first_source(path)))
        search = nk.distance.BFS(graph, source, storePaths=False).run()
    hops = np.asarray(search.getDistances(asarray=True))
    return {"node": ids, "distance": np.where(hops < len(ids), hops, np.inf)}


def strong(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path)
    with clock:
        method = nk.components.StronglyConnectedComponents(graph).run()
    return {"node": ids, "component": least_ids(ids, method.getPartition().getVector())}


def cores(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path, simple=True)
    with clock:
        method = nk.centrality.CoreDecomposition(graph).run()
    return {"node": ids, "core": np.array(method.scores()).astype(np.int64)}


def triangles(path: Path, clock: Clock) -> Columns:
    ids, graph = _load(path, simple=True)
    with clock:
        method = nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run()
    return triangle_columns(ids, _degrees(graph, out=True), method.scores())


def radius(path: Path, clock: Clock) -> Columns:
    _, graph = _load(path, simple=True)
    with clock:
        # Its default of 64 strings has a standard error of 9.8%, where our default has 6.5%.
        method = nk.distance.NeighborhoodFunctionApproximation(graph).run()
    return {"pairs_within": [graph.numberOfNodes(), *method.getNeighborhoodFunction()]}


def _load(path: Path, *, simple: bool = False) -> tuple[NDArray[np.uint32], nk.Graph]:
    edges = read_graph(path, undirected=simple)
    graph = nk.Graph(edges.size, directed=not simple)
    sources, targets = edges.ends(loops=not simple)
    # Faster than addEdges and GraphFromCoo, which make three NumPy scalars for each edge.
    deque(map(graph.addEdge, sources.data, targets.data), maxlen=0)
    return edges.ids, graph


def _degrees(graph: nk.Graph, *, out: bool) -> NDArray[np.int64]:
    method = nk.centrality.DegreeCentrality(graph, outDeg=out, ignoreSelfLoops=False)
    return np.array(method.run().scores()).astype(np.int64)
