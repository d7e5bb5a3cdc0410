"""The command line."""

import argparse
import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from benchmark.graphs import MODELS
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
        f"  {suite:<10} {', '.join(task.name for task in about.tasks)}"
        for suite, about in SUITES.items()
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
    models: list[str]
    files: list[Path]
    scale: int
    threads: int
    repeats: int
    isolated: bool


def parse(arguments: list[str]) -> Options:
    parser = _parser()
    given = parser.parse_args(arguments)
    suite, clusters = SUITES[given.suite], given.suite == "clusters"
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
    if given.peers is not None and suite.fixed_peers:
        parser.error(f"--peers: the {given.suite} suite has no choice of peers")
    if given.threads and given.threads > cores:
        parser.error(f"--threads: only {cores} cores are available")
    models = list(() if given.graph else suite.models)
    if given.models is not None:
        models = choose("models", MODELS)
    if suite.one_graph and len(models) + len(given.graph) > 1:
        parser.error(f"the {given.suite} suite takes one graph")
    tasks = {task.name: task for task in suite.tasks}
    return Options(
        suite=given.suite,
        tasks=[tasks[name] for name in choose("tasks", tasks)],
        peers=choose("peers", SPARK_PEERS if clusters else LIBRARIES),
        runners=choose("runners", RUNNERS),
        models=models,
        files=[path.absolute() for path in given.graph],
        scale=given.scale or suite.scale,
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
    add("--models", metavar="A,B", help=f"generated graphs: {', '.join(MODELS)}")
    add("--scale", type=_count, metavar="N", help="of R-MAT; default: 18 to 22, by suite")
    add(
        "--graph",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="with ids from 0 to 2^32 - 1, in place of the suite's own models; repeats",
    )
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)
