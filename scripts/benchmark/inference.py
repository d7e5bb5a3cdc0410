"""The suite for beliefs, beside our own PageRank, and for tensor, beside pyttb."""

import json
import statistics
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmark import measure, report
from benchmark.commands import Command, say
from benchmark.graphs import Graph
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import OURS, PEER_SWEEPS, VECTORS

_HEADER = ("Task", "Program", "Step", "Ratio", "Peak memory", "Detail")
_LEGEND = (
    "A step of a tensor is a sweep. A ratio is the row's step over that of its task's first row."
)
_LABELLED_ROWS = 100_000
_SWEEPS = 10
# The entries and the sides of each tensor.
_TENSORS = {"tensor": (10**7, (10**6, 10**5, 10**3)), "hypersparse": (10**4, (10**9,) * 3)}

_Timed = tuple[str, float, float, str]  # The program, its step, its peak memory, and a detail.


def run(options: Options, program: Path, graphs: Sequence[Graph], scratch: Path) -> Results:
    graph = graphs[0].path
    results, rows = Results(), []
    for task in options.tasks:
        job = measure.Job(task, graph, scratch, reads_graph=False)
        with results.attempt(task, OURS):
            timed = (_beliefs if task.name == "beliefs" else _tensor)(job, program, options)
            for name, step, peak, detail in timed:
                figures = report.figure(step, " s"), report.ratio(step, timed[0][1])
                rows.append([task.name, name, *figures, report.figure(peak / 1e6, " MB"), detail])
    conditions = report.conditions(options, graphs, [f"pyttb {version('pyttb')}"])
    print(report.table(_HEADER, rows), _LEGEND, conditions, sep="\n\n")
    return results


def _beliefs(job: measure.Job, program: Path, options: Options) -> list[_Timed]:
    store, labels = job.scratch / "store", job.scratch / "labels.tsv"
    importing: Command = [program, "import", job.graph, "--undirected", "-o", store]
    measure.run_command(job, importing, options.threads)
    nodes = np.unique(np.loadtxt(job.graph, np.int64, skiprows=1, max_rows=_LABELLED_ROWS))
    np.savetxt(labels, np.c_[nodes, nodes % 2], "%d", "\t")
    beliefs: Command = [program, "beliefs", store, "--labels", labels]
    commands: dict[str, Command] = {
        "pagerank": [program, "pagerank", store],
        "bp": [*beliefs, "--homophily=0.6"],
        "fabp": [*beliefs, "--method=fabp"],
    }
    runs: dict[str, list[measure.Sample]] = {name: [] for name in commands}
    for _ in range(options.repeats):
        for name, command in commands.items():
            runs[name].append(measure.step_of(job, command, options.threads))
            say(f"{name}: {runs[name][-1].compute_seconds:.3f} s a step")
    return [(name, *_medians(samples, 1), "") for name, samples in runs.items()]


def _tensor(job: measure.Job, program: Path, options: Options) -> list[_Timed]:
    entries, sides = _TENSORS[job.task.name]
    job = replace(job, graph=job.scratch / "tensor.tns", reads_graph=True)
    random = np.random.default_rng(0)
    columns = [*(random.integers(1, side + 1, entries) for side in sides), random.random(entries)]
    layout = csv.WriteOptions(include_header=False, delimiter=" ")
    csv.write_csv(pa.table({str(i): c for i, c in enumerate(columns)}), job.graph, layout)

    flags = [f"--rank={VECTORS}", f"--iterations={_SWEEPS}"]
    command: Command = [program, "tensor", job.graph, *flags, "-o", job.scratch / "factors"]
    ours = [measure.run_command(job, command, options.threads) for _ in range(options.repeats)]
    timed = [(OURS, *_medians(ours, _SWEEPS), _detail(job, _SWEEPS))]
    if job.task.name == "tensor":  # pyttb's factors have a row for every index, used or not.
        theirs = measure.run_library(job, "pyttb", options.threads)
        timed.append(("pyttb", *_medians([theirs], PEER_SWEEPS), _detail(job, PEER_SWEEPS)))
    return timed


def _medians(samples: list[measure.Sample], steps: int) -> tuple[float, float]:
    seconds = statistics.median(sample.compute_seconds for sample in samples)
    return seconds / steps, statistics.median(sample.peak_bytes for sample in samples)


def _detail(job: measure.Job, sweeps: int) -> str:
    return f"fit {json.loads(job.summary.read_text())['fits'][-1]:.1e} after {sweeps} sweeps"
