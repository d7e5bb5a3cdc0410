"""The graphs, as files that every contender can read: a header, and rows of two ids."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmark.commands import output_of, say
from benchmark.peers.columns import write_table
from benchmark.workspace import CACHE


@dataclass(frozen=True)
class Graph:
    name: str
    path: Path
    long: bool = False  # Its diameter is in the thousands, and its top eigenvalues are crowded.


def rmat(program: Path, scale: int) -> Graph:
    return Graph(f"R-MAT {scale}", _generated(program, "rmat", scale))


def uniform(program: Path, scale: int) -> Graph:
    """Has a quarter of R-MAT's rows, which keeps the slower peers to minutes."""
    return Graph(f"uniform {scale - 2}", _generated(program, "erdos-renyi", scale - 2))


def grid(_: Path, scale: int) -> Graph:
    """Has its ids by row, and each edge both ways."""
    side = 1 << (scale - 2) // 2

    def write(path: Path) -> None:
        ids = np.arange(side * side).reshape(side, side)
        near = np.concatenate([ids[:, :-1].ravel(), ids[:-1].ravel()])
        far = np.concatenate([ids[:, 1:].ravel(), ids[1:].ravel()])
        write_table({"source": np.append(near, far), "target": np.append(far, near)}, path)

    return Graph(f"grid {side}²", _cached(f"grid-{side}.tsv", write), long=True)


def given(program: Path, path: Path, scratch: Path) -> Graph:
    """Takes any file that Pegasus reads, with ids from 0 to 2^32 - 1."""
    plain = scratch / f"{path.name}.tsv"
    output_of([program, "export", path, "--weighted=false", "--undirected=false", "-o", plain])
    return Graph(path.name.partition(".")[0], plain)


MODELS = {"rmat": rmat, "uniform": uniform, "grid": grid}


def _generated(program: Path, model: str, scale: int) -> Path:
    def write(path: Path) -> None:
        output_of([program, "generate", model, "--scale", str(scale), "-o", path])

    return _cached(f"{model}-{scale}.tsv", write)


def _cached(name: str, write: Callable[[Path], None]) -> Path:
    graph = CACHE / name
    if not graph.exists():
        say(f"generating {graph}")
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            write(Path(folder) / name)
            (Path(folder) / name).rename(graph)
    return graph
