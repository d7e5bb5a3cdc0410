"""A peer's result, and its way to a file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray
from pyarrow import csv

from benchmark.peers.threads import in_parallel

Columns = Mapping[str, ArrayLike]

_ROWS = 1 << 16


def least_ids(ids: NDArray[np.uint32], labels: ArrayLike) -> NDArray[np.uint32]:
    """Renames groups, numbered from 0, after the least id in each."""
    groups = np.asarray(labels)
    least = np.full(groups.max() + 1, ids[-1], np.uint32)
    np.minimum.at(least, groups, ids)
    renamed: NDArray[np.uint32] = least[groups]
    return renamed


def triangle_columns(ids: NDArray[np.uint32], degrees: ArrayLike, clustering: ArrayLike) -> Columns:
    """Works out the counts, which the libraries do not give as quickly as the coefficients."""
    k = np.asarray(degrees, np.float64)
    counts = np.rint(np.asarray(clustering) * k * (k - 1) / 2).astype(np.int64)
    return {"node": ids, "triangles": counts, "clustering": clustering}


def write_table(columns: Columns, path: Path) -> None:
    table = pa.table({name: np.asarray(values) for name, values in columns.items()})
    options = csv.WriteOptions(include_header=False, delimiter="\t", batch_size=_ROWS)

    def text_from(row: int) -> memoryview:
        sink = pa.BufferOutputStream()
        csv.write_csv(table.slice(row, _ROWS), sink, options)
        return memoryview(sink.getvalue())

    with path.open("wb") as file:
        file.write("\t".join(columns).encode() + b"\n")
        file.writelines(in_parallel(text_from, range(0, len(table), _ROWS)))
