"""Scoring estimates of the neighbourhood function, on a graph's giant component."""

import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from benchmark.commands import say
from benchmark.measure import Job
from benchmark.peers.columns import write_table
from benchmark.peers.edges import read_graph

SOURCES = 1024
LEGEND = (
    "radius runs on the giant component, since NetworKit takes only connected graphs. "
    "Its error is the largest miss of the neighbourhood function, as a share of all pairs, "
    f"against exact searches from {SOURCES:,} random nodes, and the mean of the runs."
)


class Giant:
    """The largest component of a graph, as a file, and its neighbourhood function."""

    def __init__(self, graph: Path, scratch: Path) -> None:
        say("finding the giant component and its distances")
        edges = read_graph(graph, undirected=True)
        sources, targets = edges.ends(loops=False)
        ones = np.ones(len(sources), np.bool_)
        matrix = sparse.csr_array((ones, (sources, targets)), shape=(edges.size, edges.size))
        _, labels = csgraph.connected_components(matrix, directed=False)
        inside = labels == np.bincount(labels).argmax()
        kept = np.random.default_rng(1).permutation(np.flatnonzero(inside[sources]))
        self.path = scratch / "giant.tsv"
        write_table(
            {"source": edges.ids[sources[kept]], "target": edges.ids[targets[kept]]}, self.path
        )
        self._within = _sampled_pairs((matrix + matrix.T)[inside][:, inside])

    def error(self, job: Job) -> float:
        """Scores the estimate that a job left: ours is in the summary, a peer's is its result."""
        ours = json.loads(job.summary.read_text()).get("pairs_within")
        estimate = np.asarray(ours or np.loadtxt(job.result, skiprows=1), np.float64)
        hops = np.arange(max(len(estimate), len(self._within)))
        misses = estimate.take(hops, mode="clip") - self._within.take(hops, mode="clip")
        return float(np.abs(misses).max() / self._within[-1])


def _sampled_pairs(matrix: sparse.csr_array) -> NDArray[np.float64]:
    """Searches from 64 nodes at a time, a bit for each."""
    n, bits = matrix.shape[0], np.uint64(1) << np.arange(64, dtype=np.uint64)
    gains = np.zeros(n + 1)
    for sources in np.random.default_rng(2).integers(n, size=(SOURCES // 64, 64)):
        seen, hop = np.zeros(n, np.uint64), 0
        np.bitwise_or.at(seen, sources, bits)
        fresh = seen.copy()
        while fresh.any():
            gains[hop] += np.bitwise_count(fresh).sum()
            fresh = np.bitwise_or.reduceat(fresh[matrix.indices], matrix.indptr[:-1]) & ~seen
            seen, hop = seen | fresh, hop + 1
    within: NDArray[np.float64] = np.cumsum(np.trim_zeros(gains)) * n / SOURCES
    return within
