"""The loader that all the peers share: Arrow parses, NumPy sorts and numbers, on every core.

An edge is packed into one 64-bit key, row id above column id. One sort of the keys both groups the
rows and brings repeats together, which is faster than any of the libraries' own conversions.
"""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from benchmark.peers.threads import THREADS, in_parallel

_Keys = NDArray[np.uint64]

_BLOCK = 1 << 18
_BATCHES_PER_RELEASE = 32


@dataclass(frozen=True)
class Graph:
    """Distinct edges in compressed rows, between nodes numbered from 0 in id order."""

    ids: NDArray[np.uint32]
    starts: NDArray[np.int32]
    neighbours: NDArray[np.int32]

    @property
    def size(self) -> int:
        return len(self.ids)

    def rows(self) -> NDArray[np.int32]:
        """Returns the row of each edge."""
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.starts))

    def ends(self, *, loops: bool) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Returns the two ends of each edge."""
        rows = self.rows()
        kept = slice(None) if loops else rows != self.neighbours
        return rows[kept], self.neighbours[kept]


def first_source(path: Path) -> int:
    with path.open("rb") as file:
        file.readline()
        return int(file.readline().split()[0])


def read_graph(path: Path, *, transpose: bool = False, undirected: bool = False) -> Graph:
    """Reads an edge file.

    A row holds a node's targets or, transposed, its sources. Undirected, it holds
    the node's neighbours from itself upwards, so that each pair is there once.
    """
    names = ("target", "source") if transpose else ("source", "target")
    keys = _read_keys(path, *names, undirected=undirected)
    _sort(keys)
    limit = int(keys.view(np.uint32).max()) + 1
    lengths = np.zeros(limit, np.int32)
    occurs = np.zeros(limit, np.bool_)

    def distinct_columns(block: _Keys) -> NDArray[np.uint32]:
        block = block[np.concatenate(([True], block[1:] != block[:-1]))]
        rows, columns = block >> 32, block.astype(np.uint32)
        ends = np.append(np.flatnonzero(rows[1:] != rows[:-1]), len(rows) - 1)
        lengths[rows[ends]] = np.diff(ends, prepend=-1)
        occurs[columns] = True
        return columns

    blocks = in_parallel(distinct_columns, _whole_rows(keys))
    del keys

    ids = np.flatnonzero(occurs | (lengths > 0)).astype(np.uint32)
    ranks = np.empty(limit, np.uint32)
    ranks[ids] = np.arange(len(ids), dtype=np.uint32)
    in_parallel(lambda block: ranks.take(block, out=block, mode="clip"), blocks)
    starts = np.cumulative_sum(lengths[ids], dtype=np.int32, include_initial=True)
    return Graph(ids, starts, np.concatenate(blocks).view(np.int32))


def _read_keys(path: Path, row: str, column: str, *, undirected: bool) -> _Keys:
    pa.set_cpu_count(THREADS)
    batches = csv.read_csv(
        path,
        parse_options=csv.ParseOptions(delimiter="\t", quote_char=False),
        convert_options=csv.ConvertOptions(
            column_types={row: pa.uint32(), column: pa.uint32()}, null_values=[]
        ),
    ).to_batches()
    offsets = np.cumsum([0, *map(len, batches)])
    if not 0 < offsets[-1] < 2**31:
        raise ValueError(f"{path} must have from 1 to 2^31 - 1 rows")
    keys = np.empty(offsets[-1], np.uint64)

    def pack(index: int) -> None:
        batch, batches[index] = batches[index], None
        block = keys[offsets[index] : offsets[index + 1]]
        rows, columns = batch[row].to_numpy(), batch[column].to_numpy()
        if undirected:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        np.left_shift(rows, 32, out=block, dtype=np.uint64)
        block |= columns
        if index % _BATCHES_PER_RELEASE == 0:
            pa.default_memory_pool().release_unused()

    in_parallel(pack, range(len(batches)))
    pa.default_memory_pool().release_unused()
    return keys


def _sort(keys: _Keys) -> None:
    """Sorts in place: splits at medians until each thread has a part."""

    def halve(part: _Keys) -> list[_Keys]:
        part.partition(len(part) // 2)
        return np.split(part, [len(part) // 2])

    parts = [keys]
    while len(parts) < THREADS and len(parts[0]) > _BLOCK:
        parts = [half for halves in in_parallel(halve, parts) for half in halves]
    in_parallel(lambda part: part.sort(), parts)


def _whole_rows(keys: _Keys) -> list[_Keys]:
    """Cuts sorted keys into blocks that fit in cache, without splitting a row."""
    cuts = np.unique(np.searchsorted(keys, keys[::_BLOCK] >> 32 << 32))
    return [keys[start:end] for start, end in pairwise([*cuts, len(keys)])]
