"""The suite that sets the direct runner against single-machine libraries."""

import platform
from importlib.metadata import version
from pathlib import Path

from benchmark import measure, report
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import LIBRARIES, OURS, Task

_HEADER = ("Task", "Program", "Job", "Ratio", "Compute", "Ratio", "Peak memory", "Ratio", "Answer")
_LEGEND = (
    "A job is one process, from the edge file to the result file. "
    "A ratio is the row's figure over ours: above 1, Pegasus is ahead."
)


def run(options: Options, program: Path, graph: Path, scratch: Path) -> Results:
    results = Results()
    for task in options.tasks:
        job = measure.Job(task, graph, scratch)
        # Taking turns spreads a machine's slow spells over everyone.
        for _ in range(options.repeats):
            with results.attempt(task, OURS):
                results.add(job, OURS, measure.run_ours(job, program, options.threads))
            for peer in options.peers:
                with results.attempt(task, LIBRARIES[peer]):
                    sample = measure.run_library(job, peer, options.threads)
                    results.add(job, LIBRARIES[peer], sample)

    contenders = [OURS, *(LIBRARIES[peer] for peer in options.peers)]
    rows = [_row(results, task, name) for task in options.tasks for name in contenders]
    versions = [f"{name} {version(name)}" for name in (*contenders[1:], "PyArrow", "NumPy")]
    conditions = report.conditions(
        options, graph, [*versions, f"Python {platform.python_version()}"]
    )
    print(report.table(_HEADER, rows), _LEGEND, conditions, sep="\n\n")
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
