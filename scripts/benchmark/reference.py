"""A fixed number of PageRank steps, computed plainly.

Pegasus spreads the mass of sinks at each step. GraphX, and GraphFrames through it, drops that mass
and rescales once at the end. The two have one limit but differ after a fixed number of steps, so
each is held to its own recurrence, to within rounding.
"""

import functools
from pathlib import Path

import numpy as np

from benchmark.answers import Answer
from benchmark.peers.edges import read_graph
from benchmark.tasks import DAMPING, STEPS


@functools.cache
def pagerank(path: Path, *, spread_sinks: bool) -> Answer:
    graph = read_graph(path)
    n, out = graph.size, np.diff(graph.starts)
    scores = np.full(n, 1 / n)
    for _ in range(STEPS):
        sent = np.repeat(scores / np.maximum(out, 1), out)
        spread = scores[out == 0].sum() / n if spread_sinks else 0
        scores = DAMPING * (np.bincount(graph.neighbours, sent, n) + spread) + (1 - DAMPING) / n
    return {"node": graph.ids.astype(np.float64), "score": scores / scores.sum()}
