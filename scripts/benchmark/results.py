"""What a suite found: measurements, failures and disagreements."""

import statistics
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple

from benchmark import answers
from benchmark.commands import BenchError, say
from benchmark.measure import Job, Sample
from benchmark.tasks import Task

_ENOUGH_SECONDS = 8

# Given a task and a contender, returns the answer that it owes, or None to leave it to the others.
Oracle = Callable[[Task, str], answers.Answer | None]


class Results:
    """Holds each answer against the oracle's, or else against the task's first answer."""

    def __init__(self, oracle: Oracle | None = None) -> None:
        self.problems: list[str] = []
        self._oracle = oracle
        self._samples: dict[tuple[Task, str], list[Sample]] = {}
        self._verdicts: dict[tuple[Task, str], str] = {}
        self._errors: dict[tuple[Task, str], list[float]] = {}
        self._first: dict[Task, tuple[str, answers.Answer]] = {}
        self._compared: set[tuple[Task, str]] = set()

    @contextmanager
    def attempt(self, task: Task, contender: str) -> Iterator[None]:
        """Notes a failure in its body, and lets the suite go on."""
        try:
            yield
        except BenchError as error:
            say(f"{task.name}, {contender}: failed")
            self._fault(task, contender, "FAILED", str(error))

    def add_sample(self, task: Task, contender: str, sample: Sample) -> None:
        """Records a run whose answer the caller checks."""
        self._samples.setdefault((task, contender), []).append(sample)

    def has_had_enough(self, task: Task, contender: str) -> bool:
        """Long runs have had their share of slow spells, and are not repeated."""
        return (
            sum(run.seconds for run in self._samples.get((task, contender), [])) > _ENOUGH_SECONDS
        )

    def agree(self, task: Task, *contenders: str) -> None:
        self._compared |= {(task, contender) for contender in contenders}

    def add(self, job: Job, contender: str, sample: Sample) -> None:
        """Records a run, and checks the result that it left."""
        task = job.task
        say(f"{task.name}, {contender}: {sample.seconds:.2f} s")
        got = answers.read(job.result, task)
        self.add_sample(task, contender, sample)

        source, expected = "the reference", self._oracle(task, contender) if self._oracle else None
        if expected is None:
            source, expected = self._first.setdefault(task, (contender, got))
        if difference := answers.difference(task, got, expected):
            self._fault(task, contender, "DIFFERS", f"differs from {source}: {difference}")
        elif source != contender:
            self.agree(task, contender, source)

    def add_estimate(self, job: Job, contender: str, sample: Sample, error: float) -> None:
        """Records a run whose answer is scored and not compared."""
        say(f"{job.task.name}, {contender}: {sample.seconds:.2f} s")
        self.add_sample(job.task, contender, sample)
        errors = self._errors.setdefault((job.task, contender), [])
        errors.append(error)
        self._verdicts[job.task, contender] = f"error {statistics.mean(errors):.1%}"

    def median(self, task: Task, contender: str) -> Sample:
        """Returns the median of each figure, or NaN where no run ended."""
        samples = self._samples.get((task, contender), [Sample(float("nan"))])
        return Sample(*map(statistics.median, zip(*map(astuple, samples), strict=True)))

    def verdict(self, task: Task, contender: str) -> str:
        key = (task, contender)
        return self._verdicts.get(key, "agrees" if key in self._compared else "unconfirmed")

    def _fault(self, task: Task, contender: str, verdict: str, detail: str) -> None:
        if (task, contender) not in self._verdicts:
            self._verdicts[task, contender] = verdict
            self.problems.append(f"{task.name}, {contender}: {detail}")
