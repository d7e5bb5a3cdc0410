"""The contests of eigen and svd against SciPy, at equal residual."""

import json
from pathlib import Path

import numpy as np

from benchmark import measure
from benchmark.commands import BenchError, say
from benchmark.options import Options
from benchmark.results import Results
from benchmark.tasks import OURS

# Below this, rounding and not the method decides.
_LEAST_TOLERANCE = 1e-12


def contest(
    options: Options, program: Path, job: measure.Job, peers: dict[str, str], results: Results
) -> None:
    """Gives Pegasus as its tolerance the residual that SciPy reached."""
    (peer,) = peers
    values: list[float] = []
    residual = 1e-8
    for repeat in range(options.repeats):
        if not results.has_had_enough(job.task, peer):
            with results.attempt(job.task, peer):
                sample = measure.run_library(job, "scipy_spectral", options.threads)
                values, residual = _record(results, job, peer, sample)
        if not results.has_had_enough(job.task, OURS):
            with results.attempt(job.task, OURS):
                flags = [f"--seed={repeat}", f"--tolerance={max(residual, _LEAST_TOLERANCE)}"]
                sample = measure.run_ours(job, program, options.threads, flags)
                ours, _ = _record(results, job, OURS, sample)
                if values and not np.allclose(ours, values, rtol=1e-7, atol=0):
                    raise BenchError(f"{ours} against {peer}'s {values}")
                if values:
                    results.agree(job.task, OURS, peer)


def _record(
    results: Results, job: measure.Job, contender: str, sample: measure.Sample
) -> tuple[list[float], float]:
    """Returns the magnitudes found, and the largest residual as a share of the first."""
    say(f"{job.task.name}, {contender}: {sample.seconds:.2f} s")
    results.add_sample(job.task, contender, sample)
    summary = json.loads(job.summary.read_text())
    values = [abs(value) for value in summary.get("eigenvalues") or summary["singular_values"]]
    return values, max(summary["residuals"]) / values[0]
