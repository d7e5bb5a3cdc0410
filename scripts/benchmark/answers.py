"""Reading result tables and comparing them."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from benchmark.commands import BenchError
from benchmark.tasks import Task

# Exact for ids and counts, which are below 2^32.
Answer = dict[str, NDArray[np.float64]]


def read(path: Path, task: Task) -> Answer:
    names = ["node", *task.columns]
    try:
        table = csv.read_csv(
            path,
            parse_options=csv.ParseOptions(delimiter="\t"),
            convert_options=csv.ConvertOptions(column_types=dict.fromkeys(names, pa.float64())),
        )
    except (OSError, pa.ArrowInvalid) as error:
        raise BenchError(f"unreadable result: {error}") from error
    if table.column_names != names:
        raise BenchError(f"the result has the columns {table.column_names}, not {names}")
    return {name: table[name].to_numpy() for name in names}


def difference(task: Task, got: Answer, expected: Answer) -> str | None:
    """Says how two answers differ, or returns None if they agree."""
    nodes = expected["node"]
    if len(got["node"]) != len(nodes):
        return f"{len(got['node']):,} rows against {len(nodes):,}"
    if not np.array_equal(got["node"], nodes):
        return "other nodes, or another order"
    for name in task.columns:
        with np.errstate(invalid="ignore"):  # Two infinities are equal, and have no difference.
            gaps = np.where(got[name] == expected[name], 0, np.abs(got[name] - expected[name]))
        if not gaps.sum() <= task.slack:  # A NaN fails too.
            worst = gaps.argmax()
            return (
                f"{name} is off by {gaps.sum():.3g} in L1, where {task.slack:.3g} is allowed; "
                f"node {nodes[worst]:.0f} has {got[name][worst]} against {expected[name][worst]}"
            )
    return None
