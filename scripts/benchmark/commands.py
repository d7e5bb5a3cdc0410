"""Running other programs."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

Command = Sequence[str | Path]

_LOG_LINES = 20


class BenchError(Exception):
    """A failure that is told to the user without a stack trace."""


def say(message: str) -> None:
    print(f"bench: {message}", file=sys.stderr, flush=True)


def output_of(command: Command, environment: Mapping[str, str] | None = None) -> str:
    """Runs a command to its end. Its standard error shows only if it fails."""
    with subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="replace",
        process_group=0,
    ) as process:
        try:
            output, log = process.communicate()
        except KeyboardInterrupt:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
            process.communicate()
            raise
    if process.returncode:
        # Java's stack frames would bury the cause.
        lines = [line for line in (output + log).splitlines() if not line.startswith("\tat ")]
        headline = f"status {process.returncode} from {shlex.join(map(str, command))}"
        raise BenchError("\n  ".join([headline, *lines[-_LOG_LINES:]]))
    return output
