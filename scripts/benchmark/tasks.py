"""The tasks, and who runs them."""

from dataclasses import dataclass

OURS = "Pegasus"
LIBRARIES = {"scipy": "SciPy", "networkit": "NetworKit", "igraph": "igraph"}
SPARK_PEERS = {"graphx": "GraphX", "graphframes": "GraphFrames"}
RUNNERS = ("direct", "spark", "flink")

DAMPING = 0.85
TOLERANCE = 1e-9
STEPS = 20
VECTORS = 10
PEER_SWEEPS = 2

# An L1 change of t leaves PageRank within t d / (1 - d) of its limit, and two answers may lie on
# opposite sides of it.
CONVERGED_SLACK = 2 * TOLERANCE * DAMPING / (1 - DAMPING)
ROUNDING_SLACK = 1e-11


@dataclass(frozen=True)
class Task:
    name: str  # The function in each peer and, unless command is given, our command.
    columns: tuple[str, ...]  # Those after "node".
    slack: float = 0  # The L1 distance allowed between two answers' columns.
    flags: tuple[str, ...] = ()
    command: str = ""
    lacking: tuple[str, ...] = ()  # The peers that have no such function.


# Stands in a task's flags for the source of the graph's first row.
FIRST_SOURCE = "FIRST_SOURCE"

# Its answer is an estimate, so it is scored by its error and not compared.
RADIUS = Task("radius", (), flags=("--undirected",), lacking=("scipy", "igraph"))

_ONLY_SCIPY = ("networkit", "igraph")
SPECTRAL_TASKS = (
    Task("eigen", (), flags=("--undirected", "-k", str(VECTORS)), lacking=_ONLY_SCIPY),
    Task("svd", (), flags=("-k", str(VECTORS)), lacking=_ONLY_SCIPY),
)
TASKS = (
    Task("pagerank", ("score",), CONVERGED_SLACK),
    Task("components", ("component",)),
    Task("degree", ("in", "out", "degree")),
    Task("distances", ("distance",), flags=("--from", FIRST_SOURCE)),
    Task("strong", ("component",), flags=("--strong",), command="components"),
    Task("cores", ("core",), flags=("--undirected",), lacking=("scipy",)),
    Task("triangles", ("triangles", "clustering"), 1e-9, ("--undirected",), lacking=("scipy",)),
    RADIUS,
    *SPECTRAL_TASKS,
)
STORE_TASKS = tuple(
    Task(name, ()) for name in ("import", "pagerank", "components", "neighbors", "export")
)

INFERENCE_TASKS = tuple(Task(name, ()) for name in ("beliefs", "tensor", "hypersparse"))

CLUSTER_TASKS = (
    Task("pagerank", ("score",), ROUNDING_SLACK, ("--iterations", str(STEPS))),
    Task("components", ("component",)),
)


@dataclass(frozen=True)
class Suite:
    tasks: tuple[Task, ...]
    scale: int = 22
    models: tuple[str, ...] = ("rmat",)
    one_graph: bool = False
    fixed_peers: bool = True


SUITES = {
    "libraries": Suite(TASKS, models=("rmat", "uniform", "grid"), fixed_peers=False),
    "threads": Suite((Task("import", ()), *TASKS), 20),
    "claims": Suite((Task("pagerank", ()),)),
    "report": Suite((Task("report", ()),), 18, fixed_peers=False),
    "store": Suite(STORE_TASKS, one_graph=True),
    "inference": Suite(INFERENCE_TASKS, one_graph=True),
    "clusters": Suite(CLUSTER_TASKS, 20, one_graph=True, fixed_peers=False),
}
