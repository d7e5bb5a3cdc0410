"""The suite that sets eigen and svd against SciPy, at equal residual."""

import json
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmark import measure, report
from benchmark.commands import BenchError, say
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import OURS, Task

_HEADER = ("Task", "Program", "Compute", "Ratio", "Peak memory", "Ratio", "Residual", "Cost")
_LEGEND = (
    "A residual is the largest, as a share of the top value. Pegasus is given the least that "
    "SciPy reached as its tolerance. A ratio is the row's figure over ours."
)
# The ending of each peer's function.
_PEERS = {"SciPy": "", "SciPy, tuned": "_tuned"}


@dataclass(frozen=True)
class _Found:
    values: list[float]
    residual: float
    cost: str


def run(options: Options, program: Path, graph: Path, scratch: Path) -> Results:
    results = Results()
    rows = []
    for task in options.tasks:
        job = measure.Job(task, graph, scratch)
        found: dict[str, _Found] = {}
        for repeat in range(options.repeats):
            for name, ending in _PEERS.items():
                with results.attempt(task, name):
                    theirs = replace(job, task=replace(task, name=task.name + ending))
                    sample = measure.run_library(theirs, "scipy_spectral", options.threads)
                    found[name] = _record(results, job, name, sample)
            with results.attempt(task, OURS):
                tolerance = min((found[n].residual for n in _PEERS if n in found), default=1e-8)
                flags = [f"--seed={repeat}", f"--tolerance={tolerance}"]
                sample = measure.run_ours(job, program, options.threads, flags)
                found[OURS] = _record(results, job, OURS, sample)
                for name, other in found.items():
                    if not np.allclose(found[OURS].values, other.values, rtol=1e-7, atol=0):
                        raise BenchError(f"{found[OURS].values} against {name}'s {other.values}")
        rows += [_row(results, task, n, found[n]) for n in (OURS, *_PEERS) if n in found]
    conditions = report.conditions(options, graph, [f"SciPy {version('SciPy')}"])
    print(report.table(_HEADER, rows), _LEGEND, conditions, sep="\n\n")
    return results


def _record(results: Results, job: measure.Job, contender: str, sample: measure.Sample) -> _Found:
    say(f"{job.task.name}, {contender}: {sample.compute_seconds:.2f} s")
    results.add_sample(job.task, contender, sample)
    summary = json.loads(job.summary.read_text())
    values = summary.get("eigenvalues") or summary["singular_values"]
    cost = f"{summary['passes']} passes" if "passes" in summary else ""
    return _Found(values, max(summary["residuals"]) / abs(values[0]), cost)


def _row(results: Results, task: Task, contender: str, found: _Found) -> list[str]:
    theirs, ours = results.median(task, contender), results.median(task, OURS)
    return [
        task.name,
        contender,
        report.figure(theirs.compute_seconds, " s"),
        report.ratio(theirs.compute_seconds, ours.compute_seconds),
        report.figure(theirs.peak_bytes / 1e6, " MB"),
        report.ratio(theirs.peak_bytes, ours.peak_bytes),
        f"{found.residual:.1e}",
        found.cost,
    ]
