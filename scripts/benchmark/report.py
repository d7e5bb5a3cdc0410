"""The pieces of a Markdown report."""

import math
import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmark.graphs import Graph
from benchmark.options import Options


def memory_bytes() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def figure(value: float, unit: str) -> str:
    """Writes at least three significant digits, or a dash for a missing value."""
    if not math.isfinite(value):
        return "-"
    decimals = max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0
    return f"{value:,.{decimals}f}{unit}"


def ratio(value: float, base: float) -> str:
    return figure(value / base if base else math.nan, "\N{MULTIPLICATION SIGN}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lays out rows of two names, then figures, then a verdict."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    figures = range(2, len(header) - 1)
    lines.insert(1, ["-" * (w - 1) + (":" if i in figures else "-") for i, w in enumerate(widths)])

    def pad(column: int, cell: str) -> str:
        return cell.rjust(widths[column]) if column in figures else cell.ljust(widths[column])

    return "\n".join(
        "| " + " | ".join(pad(*cell) for cell in enumerate(line)) + " |" for line in lines
    )


def conditions(options: Options, graphs: Iterable[Graph], versions: Iterable[str]) -> str:
    model = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    sizes = [f"{graph.name} ({figure(graph.path.stat().st_size / 1e6, ' MB')})" for graph in graphs]
    runs = "one run" if options.repeats == 1 else f"the median of up to {options.repeats} runs"
    return (
        f"- Graphs, in the page cache: {', '.join(sizes)}\n"
        f"- Machine: {model[1] if model else platform.machine()}, "
        f"{options.threads} of {os.cpu_count()} cores, {memory_bytes() / 2**30:.0f} GiB\n"
        f"- Peers: {', '.join(versions)}\n"
        f"- Each figure is {runs}"
    )
