"""The suite that sets each of our runners against GraphX and GraphFrames."""

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from benchmark import measure, reference, report, spark_peers, workspace
from benchmark.answers import Answer
from benchmark.commands import output_of, say
from benchmark.graphs import Graph, rmat
from benchmark.options import ISOLATED_FLAG, Options
from benchmark.results import Results
from benchmark.tasks import OURS, SPARK_PEERS, STEPS, Task

_WARM_UP_SCALE = 14
_HEADER = ("Task", "Program", "Job", "Ratio", "Answer")
_LEGEND = (
    "A job runs from the edge file to the result file, on a started engine that has done the same "
    f"task on R-MAT scale {_WARM_UP_SCALE}. PageRank takes {STEPS} steps. "
    "A ratio is the faster peer's time over the row's: above 1, the row is ahead."
)


def fetch_and_isolate(options: Options, program: Path) -> NoReturn:
    """Downloads everything, then starts again where no other machine can reach a job server."""
    os.environ["PEGASUS_BIN"] = str(program)
    spark_peers.build()
    for runner in options.runners:
        if runner != "direct":
            say(f"fetching {runner}")
            output_of([workspace.SCRIPTS / runner, "fetch"])
    isolated = str(workspace.SCRIPTS / "isolated")
    os.execv(isolated, [isolated, sys.executable, "-m", "benchmark", *sys.argv[1:], ISOLATED_FLAG])


def run(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    graph = graphs[0].path
    ours = {runner: f"{OURS}, {runner} runner" for runner in options.runners}
    peers = {peer: SPARK_PEERS[peer] for peer in options.peers}
    small_graph = rmat(program, _WARM_UP_SCALE).path
    jobs = [measure.Job(task, graph, scratch) for task in options.tasks]

    def oracle(task: Task, contender: str) -> Answer | None:
        if task.name != "pagerank":
            return None
        return reference.pagerank(graph, spread_sinks=contender in ours.values())

    results = Results(oracle)
    for runner, name in ours.items():
        for job in jobs:
            with results.attempt(job.task, name), _engine(runner, options.threads) as flags:
                warm_up = measure.Job(job.task, small_graph, scratch)
                measure.run_ours(warm_up, program, options.threads, flags)
                for _ in range(options.repeats):
                    results.add(job, name, measure.run_ours(job, program, options.threads, flags))
    for peer, name in peers.items():
        for job in jobs:
            with results.attempt(job.task, name):
                for sample in spark_peers.run(job, peer, small_graph, options):
                    results.add(job, name, sample)

    rows = [
        row
        for task in options.tasks
        for row in _rows(results, task, list(ours.values()), list(peers.values()))
    ]
    conditions = report.conditions(options, graphs, spark_peers.versions())
    print(report.table(_HEADER, rows), _LEGEND, conditions, sep="\n\n")
    return results


@contextmanager
def _engine(runner: str, threads: int) -> Iterator[list[str]]:
    """Keeps a runner's engine up, and gives the flags that send a job to it."""
    if runner == "direct":
        yield []
        return
    script = workspace.SCRIPTS / runner
    # A folder of its own keeps "stop" away from an engine that the user has running.
    environment = {**os.environ, "PEGASUS_ENGINE_DIR": str(workspace.CACHE / "engines" / runner)}
    say(f"starting {runner}")
    try:
        yield output_of([script, "start", "--parallelism", str(threads)], environment).split()
    finally:
        output_of([script, "stop"], environment)


def _rows(results: Results, task: Task, ours: list[str], peers: list[str]) -> Iterator[list[str]]:
    seconds = {name: results.median(task, name).seconds for name in (*ours, *peers)}
    best = min(filter(math.isfinite, (seconds[peer] for peer in peers)), default=math.nan)
    for name, time in seconds.items():
        figures = report.figure(time, " s"), report.ratio(best, time)
        yield [task.name, name, *figures, results.verdict(task, name)]
