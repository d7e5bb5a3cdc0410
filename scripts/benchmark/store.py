"""The suite that times Pegasus alone: on a store, with all the memory and with little."""

import json
import statistics
from collections.abc import Sequence
from pathlib import Path

from benchmark import measure, report
from benchmark.commands import Command, say
from benchmark.graphs import Graph
from benchmark.options import Options
from benchmark.peers.edges import first_source
from benchmark.results import Results
from benchmark.tasks import OURS

_HEADER = ("Task", "Memory", "Job", "Per edge", "Peak memory", "Per edge", "Detail")
_LITTLE = "1GiB"


def run(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    graph = graphs[0].path
    results, rows, store = Results(), [], scratch / "store"
    of = ["--of", str(first_source(graph))]
    for task in options.tasks:
        job = measure.Job(task, graph, scratch, reads_graph=task.name == "import")
        command: Command = [program, task.name, store, "-o", job.result]
        if task.name == "import":
            command = [program, "import", graph, "-o", store]
        elif not store.exists():
            measure.run_command(job, [program, "import", graph, "-o", store], options.threads)
        limited = task.name in ("import", "pagerank", "components")
        for memory in ("all", _LITTLE) if limited else ("all",):
            flags = [*command, *(of if task.name == "neighbors" else [])]
            flags += [] if memory == "all" else ["--memory", memory]
            with results.attempt(task, f"{OURS}, {memory}"):
                rows.append([task.name, memory, *_cells(job, flags, options)])
    print(report.table(_HEADER, rows), report.conditions(options, graphs, ["none"]), sep="\n\n")
    return results


def _cells(job: measure.Job, command: Command, options: Options) -> list[str]:
    samples = [measure.run_command(job, command, options.threads) for _ in range(options.repeats)]
    seconds = statistics.median(sample.seconds for sample in samples)
    peak = statistics.median(sample.peak_bytes for sample in samples)
    summary = json.loads(job.summary.read_text())
    say(f"{job.task.name}: {seconds:.2f} s")
    detail = ""
    if job.task.name == "import":
        detail = f"{summary['bits_per_edge']:.1f} bits per edge"
    elif job.task.name == "neighbors":
        detail = f"{summary['files_read']} of {summary['files_total']} files"
    elif job.task.name == "pagerank":
        step = measure.step_of(job, command, options.threads)
        detail = f"{report.figure(step.compute_seconds, ' s')} a step"
    return [
        report.figure(seconds, " s"),
        report.figure(1e9 * seconds / summary["edges"], " ns"),
        report.figure(peak / 1e6, " MB"),
        report.figure(peak / summary["edges"], " B"),
        detail,
    ]
