"""The suites that set Pegasus against itself: more threads, and the papers' claims for a store."""

import json
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmark import measure, report
from benchmark.commands import Command, say
from benchmark.graphs import Graph
from benchmark.options import Options
from benchmark.peers.edges import first_source
from benchmark.results import Results


def threads(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    """Times the whole of an import, and the compute of each other task.

    The ceiling is what the machine gives to so many one-thread processes at once.
    """
    rows = []
    for graph in graphs:
        for task in options.tasks:
            job, counts = measure.Job(task, graph.path, scratch), (1, options.threads)
            runs = [
                [_threaded(job, program, count) for count in counts] for _ in range(options.repeats)
            ]
            one, more = map(statistics.median, zip(*runs, strict=True))
            times = [report.figure(seconds, " s") for seconds in (one, more)]
            ceiling = report.ratio(options.threads * one, _side_by_side(job, program, options))
            rows.append([graph.name, task.name, *times, report.ratio(one, more), ceiling])
            say(" | ".join(rows[-1]))
    header = ("Graph", "Task", "1 thread", f"{options.threads} threads", "Gain", "Ceiling")
    print(report.table(header, rows), report.conditions(options, graphs, ["none"]), sep="\n\n")
    return Results()


def _side_by_side(job: measure.Job, program: Path, options: Options) -> float:
    def one(number: int) -> float:
        folder = job.scratch / f"copy-{number}"
        folder.mkdir(exist_ok=True)
        return _threaded(measure.Job(job.task, job.graph, folder), program, 1)

    with ThreadPoolExecutor(options.threads) as pool:
        rounds = [list(pool.map(one, range(options.threads))) for _ in range(options.repeats)]
    return statistics.median(map(statistics.mean, rounds))


def _threaded(job: measure.Job, program: Path, count: int) -> float:
    if job.task.name != "import":
        return measure.run_ours(job, program, count).compute_seconds
    command: Command = [program, "import", job.graph, "-o", job.scratch / "store"]
    return measure.run_command(job, command, count).seconds


def claims(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    """Sets stores against raw text, in size and in the time of one PageRank step and one query."""
    rows = []
    for graph in graphs:
        job = measure.Job(options.tasks[0], graph.path, scratch)
        forms = {"text": (graph.path, graph.path.stat().st_size)}
        for order in ("natural", "slashburn"):
            store = scratch / order
            command: Command = [program, "import", graph.path, "--order", order, "-o", store]
            measure.run_command(job, command, options.threads)
            forms[order] = store, json.loads(job.summary.read_text())["bytes"]
        uses = (
            ["pagerank", "--iterations=1", "--top=10"],
            ["neighbors", "--of", str(first_source(graph.path))],
        )
        raw: list[float] = []
        for name, (path, size) in forms.items():
            times = [_median(job, [program, *use, path], options) for use in uses]
            raw = raw or [size, *times]
            figures = [report.figure(size / 1e6, " MB"), *(report.figure(t, " s") for t in times)]
            gains = [report.ratio(a, b) for a, b in zip(raw, [size, *times], strict=True)]
            rows.append(
                [graph.name, name, *(c for p in zip(figures, gains, strict=True) for c in p)]
            )
    header = ("Graph", "Form", "Size", "Gain", "A PageRank step", "Gain", "A query", "Gain")
    print(report.table(header, rows), report.conditions(options, graphs, ["none"]), sep="\n\n")
    return Results()


def _median(job: measure.Job, command: Command, options: Options) -> float:
    whole: Command = [*command, "-o", job.result]
    runs = (measure.run_command(job, whole, options.threads) for _ in range(options.repeats))
    return statistics.median(run.seconds for run in runs)
