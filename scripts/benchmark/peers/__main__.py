"""One job of one peer: python -m benchmark.peers PEER TASK GRAPH RESULT SUMMARY."""

import importlib
import json
import sys
from collections.abc import Callable
from pathlib import Path

from benchmark.peers.clock import Clock
from benchmark.peers.columns import Columns, write_table


def main(peer: str, task: str, graph: str, result: str, summary: str) -> None:
    module = importlib.import_module(f"benchmark.peers.with_{peer}")
    solve: Callable[[Path, Clock], Columns] = getattr(module, task)
    clock = Clock()
    write_table(solve(Path(graph), clock), Path(result))
    Path(summary).write_text(json.dumps({"seconds": {"compute": clock.seconds}, **clock.notes}))


if __name__ == "__main__":
    main(*sys.argv[1:])
