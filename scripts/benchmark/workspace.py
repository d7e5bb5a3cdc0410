"""The checkout and the cache, and our program."""

import os
import shutil
from pathlib import Path

from benchmark.commands import BenchError, output_of, say

SCRIPTS = Path(__file__).resolve().parent.parent
ROOT = SCRIPTS.parent
CACHE = Path(os.environ.get("PEGASUS_CACHE") or ROOT / ".cache") / "bench"


def pegasus_program() -> Path:
    if given := os.environ.get("PEGASUS_BIN"):
        if found := shutil.which(given):
            return Path(found).absolute()
        raise BenchError(f"PEGASUS_BIN is {given!r}, which is not a program")
    program = CACHE / "pegasus"
    say(f"building {program}")
    output_of(["go", "-C", ROOT, "build", "-o", program, "./cmd/pegasus"])
    return program
