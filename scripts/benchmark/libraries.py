"""The suite that sets the direct runner against single-machine libraries."""

import platform
from collections.abc import Callable, Sequence
from importlib.metadata import version
from itertools import product
from pathlib import Path

from benchmark import measure, neighbourhood, report, spectral
from benchmark.commands import say
from benchmark.graphs import Graph
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import LIBRARIES, OURS, RADIUS, SPECTRAL_TASKS, Task

_HEADER = ("Graph", "Task", "Job", "Lead", "Compute", "Lead", "Memory", "Lead", "Answers")
_LEGEND = (
    "A job is one process, from the edge file to the result file. A lead is the fastest peer's "
    "figure over ours, and is bold where we are behind. That in memory is over the peer whose job "
    "is fastest."
)


def run(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    every, rows = Results(), []
    for graph in graphs:
        results = Results()
        for task in options.tasks:
            peers = {LIBRARIES[peer]: peer for peer in options.peers if peer not in task.lacking}
            if not peers or (graph.long and task in (RADIUS, *SPECTRAL_TASKS)):
                continue
            job = measure.Job(task, graph.path, scratch)
            contest = spectral.contest if task in SPECTRAL_TASKS else _contest
            contest(options, program, job, peers, results)
            rows.append([graph.name, task.name, *_cells(results, task, list(peers))])
            say(" | ".join(rows[-1]))
        every.problems += [f"{graph.name}, {problem}" for problem in results.problems]

    libraries = [*(LIBRARIES[peer] for peer in options.peers), "PyArrow", "NumPy"]
    versions = [f"{name} {version(name)}" for name in libraries]
    legend = f"{_LEGEND} {neighbourhood.LEGEND}" if RADIUS in options.tasks else _LEGEND
    conditions = report.conditions(
        options, graphs, [*versions, f"Python {platform.python_version()}"]
    )
    print(report.table(_HEADER, rows), legend, conditions, sep="\n\n")
    return every


def _contest(
    options: Options, program: Path, job: measure.Job, peers: dict[str, str], results: Results
) -> None:
    giant = neighbourhood.Giant(job.graph, job.scratch) if job.task is RADIUS else None
    if giant:
        job = measure.Job(job.task, giant.path, job.scratch)
    # Taking turns spreads a machine's slow spells over everyone.
    for repeat, name in product(range(options.repeats), [OURS, *peers]):
        if results.has_had_enough(job.task, name):
            continue
        with results.attempt(job.task, name):
            if name == OURS:
                sample = measure.run_ours(job, program, options.threads, [f"--seed={repeat}"])
            else:
                sample = measure.run_library(job, peers[name], options.threads)
            if giant:
                results.add_estimate(job, name, sample, giant.error(job))
            else:
                results.add(job, name, sample)


def _cells(results: Results, task: Task, peers: list[str]) -> list[str]:
    ours, theirs = results.median(task, OURS), {peer: results.median(task, peer) for peer in peers}

    def lead(figure: Callable[[measure.Sample], float], peer: str) -> str:
        ratio = report.ratio(figure(theirs[peer]), figure(ours))
        return f"**{ratio}**" if figure(theirs[peer]) < figure(ours) else ratio

    quickest = min(peers, key=lambda peer: theirs[peer].seconds)
    keenest = min(peers, key=lambda peer: theirs[peer].compute_seconds)
    verdicts = [results.verdict(task, name) for name in (OURS, *peers)]
    return [
        report.figure(ours.seconds, " s"),
        f"{lead(lambda sample: sample.seconds, quickest)} {quickest}",
        report.figure(ours.compute_seconds, " s"),
        f"{lead(lambda sample: sample.compute_seconds, keenest)} {keenest}",
        report.figure(ours.peak_bytes / 1e6, " MB"),
        lead(lambda sample: sample.peak_bytes, quickest),
        "agree" if set(verdicts) == {"agrees"} else " against ".join(verdicts),
    ]
