"""The suites that set the direct runner against single-machine libraries."""

import platform
from importlib.metadata import version
from itertools import product
from pathlib import Path

from benchmark import measure, neighbourhood, report
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import LIBRARIES, OURS, RADIUS, Task

_HEADER = ("Task", "Program", "Job", "Ratio", "Compute", "Ratio", "Peak memory", "Ratio", "Answer")
_LEGEND = (
    "A job is one process, from the edge file to the result file. "
    "A ratio is the row's figure over ours: above 1, Pegasus is ahead."
)


def run(options: Options, program: Path, graph: Path, scratch: Path) -> Results:
    results = Results()
    rows = []
    for task in options.tasks:
        giant = neighbourhood.Giant(graph, scratch) if task is RADIUS else None
        job = measure.Job(task, giant.path if giant else graph, scratch)
        peers = {LIBRARIES[peer]: peer for peer in options.peers if peer not in task.lacking}
        # Taking turns spreads a machine's slow spells over everyone.
        for repeat, name in product(range(options.repeats), [OURS, *peers]):
            with results.attempt(task, name):
                if name == OURS:
                    sample = measure.run_ours(job, program, options.threads, [f"--seed={repeat}"])
                else:
                    sample = measure.run_library(job, peers[name], options.threads)
                if giant:
                    results.add_estimate(job, name, sample, giant.error(job))
                else:
                    results.add(job, name, sample)
        rows += [_row(results, task, name) for name in (OURS, *peers)]

    libraries = [*(LIBRARIES[peer] for peer in options.peers), "PyArrow", "NumPy"]
    versions = [f"{name} {version(name)}" for name in libraries]
    legend = f"{_LEGEND} {neighbourhood.LEGEND}" if RADIUS in options.tasks else _LEGEND
    conditions = report.conditions(
        options, graph, [*versions, f"Python {platform.python_version()}"]
    )
    print(report.table(_HEADER, rows), legend, conditions, sep="\n\n")
    return results


def _row(results: Results, task: Task, contender: str) -> list[str]:
    theirs, ours = results.median(task, contender), results.median(task, OURS)
    return [
        task.name,
        contender,
        report.figure(theirs.seconds, " s"),
        report.ratio(theirs.seconds, ours.seconds),
        report.figure(theirs.compute_seconds, " s"),
        report.ratio(theirs.compute_seconds, ours.compute_seconds),
        report.figure(theirs.peak_bytes / 1e6, " MB"),
        report.ratio(theirs.peak_bytes, ours.peak_bytes),
        results.verdict(task, contender),
    ]
