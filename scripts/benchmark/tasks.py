"""The tasks, and who runs them."""

from dataclasses import dataclass

OURS = "Pegasus"
LIBRARIES = {"scipy": "SciPy", "networkit": "NetworKit", "igraph": "igraph"}
SPARK_PEERS = {"graphx": "GraphX", "graphframes": "GraphFrames"}
RUNNERS = ("direct", "spark", "flink")

DAMPING = 0.85
TOLERANCE = 1e-9
STEPS = 20

# An L1 change of t leaves PageRank within t d / (1 - d) of its limit, and two answers may lie on
# opposite sides of it.
CONVERGED_SLACK = 2 * TOLERANCE * DAMPING / (1 - DAMPING)
ROUNDING_SLACK = 1e-11


@dataclass(frozen=True)
class Task:
    name: str  # Our command, and the function in each peer.
    columns: tuple[str, ...]  # Those after "node".
    slack: float = 0  # The L1 distance allowed between two answers' columns.
    flags: tuple[str, ...] = ()


TASKS = (
    Task("pagerank", ("score",), CONVERGED_SLACK),
    Task("components", ("component",)),
    Task("degree", ("in", "out", "degree")),
)

CLUSTER_TASKS = (
    Task("pagerank", ("score",), ROUNDING_SLACK, ("--iterations", str(STEPS))),
    Task("components", ("component",)),
)
