"""The command line."""

import argparse
import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from benchmark.tasks import LIBRARIES, RUNNERS, SPARK_PEERS, SUITES, Task

ISOLATED_FLAG = "--already-isolated"

_DESCRIPTION = """\
Times Pegasus beside its peers on the same file and cores, checks that the
answers agree, and prints a Markdown report. Needs Linux, Python 3.11 and Go;
clusters also needs a JDK (17), Maven and what scripts/isolated needs.

suites and their tasks:
{}

peers: {}
for clusters: {}; our runners: {}
""".format(
    "\n".join(
        f"  {suite:<10} {', '.join(task.name for task in tasks)}"
        for suite, (tasks, _) in SUITES.items()
    ),
    *map(", ".join, (LIBRARIES, SPARK_PEERS, RUNNERS)),
)

_EPILOG = """\
environment:
  PEGASUS_BIN    the program to time (default: built from this checkout)
  PEGASUS_CACHE  peers, graphs and scratch files (default: .cache in this checkout)

Exits with 1 if a run fails or an answer differs, and with 2 on bad usage.
"""


@dataclass(frozen=True)
class Options:
    suite: str
    tasks: list[Task]
    peers: list[str]
    runners: list[str]
    graph: Path | None
    scale: int
    threads: int
    repeats: int
    isolated: bool


def parse(arguments: list[str]) -> Options:
    parser = _parser()
    given = parser.parse_args(arguments)
    clusters = given.suite == "clusters"
    cores = len(os.sched_getaffinity(0))

    def choose(flag: str, known: Collection[str]) -> list[str]:
        listed: str | None = getattr(given, flag)
        names = list(known) if listed is None else listed.split(",")
        for name in names:
            if name not in known:
                parser.error(f"--{flag}: {name!r} is not one of {', '.join(known)}")
        return [name for name in known if name in names]

    if given.runners is not None and not clusters:
        parser.error("--runners belongs to the clusters suite")
    if given.peers is not None and given.suite in ("spectral", "store", "inference"):
        parser.error(f"--peers: the {given.suite} suite has no choice of peers")
    if given.threads and given.threads > cores:
        parser.error(f"--threads: only {cores} cores are available")
    if given.graph and not _has_header(given.graph):
        parser.error(f"--graph: {given.graph} is not a file that starts with source<TAB>target")

    listed, scale = SUITES[given.suite]
    tasks = {task.name: task for task in listed}
    return Options(
        suite=given.suite,
        tasks=[tasks[name] for name in choose("tasks", tasks)],
        peers=choose("peers", SPARK_PEERS if clusters else LIBRARIES),
        runners=choose("runners", RUNNERS),
        graph=given.graph.absolute() if given.graph else None,
        scale=given.scale or scale,
        threads=given.threads or cores,
        repeats=given.repeats,
        isolated=given.already_isolated,
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("suite", nargs="?", choices=SUITES, default="libraries")
    add("--tasks", metavar="A,B", help="default: all")
    add("--peers", metavar="A,B", help="default: all")
    add("--runners", metavar="A,B", help="for clusters; default: all")
    add("--threads", type=_count, metavar="N", help="cores for everyone; default: all")
    add("--repeats", type=_count, metavar="N", default=1, help="take the median; default: 1")
    add(ISOLATED_FLAG, action="store_true", help=argparse.SUPPRESS)
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--scale",
        type=_count,
        metavar="N",
        help="of R-MAT; default: 22 for libraries, store and inference, else 20",
    )
    add(
        "--graph",
        type=Path,
        metavar="FILE",
        help="a header source<TAB>target, then rows of two ids from 0 to 2^32 - 1",
    )
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _has_header(graph: Path) -> bool:
    try:
        with graph.open("rb") as file:
            return file.readline(64).rstrip(b"\r\n") == b"source\ttarget"
    except OSError:
        return False
