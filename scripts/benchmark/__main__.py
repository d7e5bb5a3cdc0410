"""Runs the chosen suite and prints its report."""

import os
import signal
import sys
import tempfile
from pathlib import Path

from benchmark import clusters, inference, libraries, options, spectral, store, workspace
from benchmark.commands import BenchError, say


def main() -> int:
    chosen = options.parse(sys.argv[1:])
    # Every process started from here on inherits these cores.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: chosen.threads])
    # An exception, unlike the default action, stops the engines on its way out.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)

    program = workspace.pegasus_program()
    graph = chosen.graph or workspace.rmat_graph(program, chosen.scale)
    if chosen.suite == "clusters" and not chosen.isolated:
        clusters.fetch_and_isolate(chosen, program)

    special = {
        "clusters": clusters.run,
        "spectral": spectral.run,
        "store": store.run,
        "inference": inference.run,
    }
    suite = special.get(chosen.suite, libraries.run)
    with tempfile.TemporaryDirectory(prefix="run-", dir=workspace.CACHE) as scratch:
        results = suite(chosen, program, graph, Path(scratch))
    for problem in results.problems:
        say(problem)
    return 1 if results.problems else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchError, OSError) as error:
        say(str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
