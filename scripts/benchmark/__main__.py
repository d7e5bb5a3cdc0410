"""Runs the chosen suite and prints its report."""

import os
import signal
import sys
import tempfile
from pathlib import Path

from benchmark import (
    alone,
    clusters,
    discovery,
    graphs,
    inference,
    libraries,
    options,
    store,
    workspace,
)
from benchmark.commands import BenchError, say

_SUITES = {
    "libraries": libraries.run,
    "threads": alone.threads,
    "claims": alone.claims,
    "report": discovery.run,
    "store": store.run,
    "inference": inference.run,
    "clusters": clusters.run,
}


def main() -> int:
    chosen = options.parse(sys.argv[1:])
    # Every process started from here on inherits these cores.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: chosen.threads])
    # An exception, unlike the default action, stops the engines on its way out.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)

    program = workspace.pegasus_program()
    if chosen.suite == "clusters" and not chosen.isolated:
        clusters.fetch_and_isolate(chosen, program)
    with tempfile.TemporaryDirectory(prefix="run-", dir=workspace.CACHE) as folder:
        scratch = Path(folder)
        inputs = [graphs.MODELS[model](program, chosen.scale) for model in chosen.models]
        inputs += [graphs.given(program, path, scratch) for path in chosen.files]
        results = _SUITES[chosen.suite](chosen, program, inputs, scratch)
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
