"""Measuring one job."""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from benchmark.commands import BenchError, Command, output_of
from benchmark.peers.edges import first_source
from benchmark.tasks import FIRST_SOURCE, Task

_LAUNCHER = (sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"))
_FEW_STEPS, _MORE_STEPS = 2, 22


@dataclass(frozen=True)
class Sample:
    seconds: float
    compute_seconds: float = float("nan")
    peak_bytes: float = float("nan")


@dataclass(frozen=True)
class Job:
    """A task on a graph, and the files that it is to write."""

    task: Task
    graph: Path
    scratch: Path
    reads_graph: bool = True

    @property
    def result(self) -> Path:
        return self.scratch / "result.tsv"

    @property
    def summary(self) -> Path:
        return self.scratch / "summary.json"

    def prepare(self) -> None:
        """Removes the last run's files, and reads the graph into the page cache."""
        self.result.unlink(missing_ok=True)
        self.summary.unlink(missing_ok=True)
        with self.graph.open("rb", buffering=0) as file:
            buffer = bytearray(1 << 20)
            while self.reads_graph and file.readinto(buffer):
                pass


def run_ours(job: Job, program: Path, threads: int, runner_flags: Command = ()) -> Sample:
    task = job.task
    flags = [str(first_source(job.graph)) if flag == FIRST_SOURCE else flag for flag in task.flags]
    command: Command = [program, task.command or task.name, job.graph, *flags, *runner_flags]
    return run_command(job, [*command, "-o", job.result], threads)


def run_command(job: Job, command: Command, threads: int) -> Sample:
    flags: Command = ["--summary", job.summary, "--quiet", "--threads", str(threads)]
    return _measure(job, [*command, *flags], os.environ)


def step_of(job: Job, command: Command, threads: int) -> Sample:
    """A step, as the compute time: the difference of two runs leaves out reading the tiles."""
    few, more = (
        run_command(job, [*command, "--top=1", f"--iterations={n}"], threads)
        for n in (_FEW_STEPS, _MORE_STEPS)
    )
    step = (more.compute_seconds - few.compute_seconds) / (_MORE_STEPS - _FEW_STEPS)
    return Sample(more.seconds, step, more.peak_bytes)


def run_library(job: Job, peer: str, threads: int) -> Sample:
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    # Left to spin after a call, OpenBLAS's threads would keep the cores from the next one.
    environment["OPENBLAS_THREAD_TIMEOUT"] = "4"
    # These would hold OpenBLAS to a slower kernel than it picks by itself.
    environment.pop("OPENBLAS_CORETYPE", None)
    environment.pop("OPENBLAS_L2_SIZE", None)
    command = [sys.executable, "-m", "benchmark.peers", peer, job.task.name]
    return _measure(job, [*command, job.graph, job.result, job.summary], environment)


def _measure(job: Job, command: Command, environment: Mapping[str, str]) -> Sample:
    job.prepare()
    seconds, peak_bytes = map(float, output_of([*_LAUNCHER, *command], environment).split())
    try:
        compute_seconds = float(json.loads(job.summary.read_text())["seconds"]["compute"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise BenchError(f"no seconds.compute in the summary: {error!r}") from error
    return Sample(seconds, compute_seconds, peak_bytes)
