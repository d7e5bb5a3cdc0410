"""The suite that sets a whole report against igraph's time for five of its analyses."""

import statistics
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmark import measure, report
from benchmark.graphs import Graph
from benchmark.options import Options
from benchmark.results import Results

_HEADER = ("Graph", "Task", "Job", "Memory", "igraph's job", "Page")
_LEGEND = "igraph loads, and finds PageRank, components, triangles, cores and ten eigenvectors."


def run(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    rows = []
    for graph in graphs:
        job = measure.Job(options.tasks[0], graph.path, scratch)
        ours, theirs, size = [], [], 0
        for _ in range(options.repeats):
            ours.append(measure.run_ours(job, program, options.threads))
            size = job.result.stat().st_size
            if "igraph" in options.peers:
                theirs.append(measure.run_library(job, "igraph", options.threads).seconds)
        rows.append(
            [
                graph.name,
                job.task.name,
                report.figure(statistics.median(run.seconds for run in ours), " s"),
                report.figure(statistics.median(run.peak_bytes for run in ours) / 1e6, " MB"),
                report.figure(statistics.median(theirs or [float("nan")]), " s"),
                report.figure(size / 1e3, " kB"),
            ]
        )
    conditions = report.conditions(options, graphs, [f"igraph {version('igraph')}"])
    print(report.table(_HEADER, rows), _LEGEND, conditions, sep="\n\n")
    return Results()
