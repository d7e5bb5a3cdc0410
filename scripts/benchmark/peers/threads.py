"""A thread per core. NumPy, SciPy and Arrow release the interpreter's lock in their loops."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

THREADS = len(os.sched_getaffinity(0))

_POOL = ThreadPoolExecutor(THREADS)
_In = TypeVar("_In")
_Out = TypeVar("_Out")


def in_parallel(function: Callable[[_In], _Out], items: Iterable[_In]) -> list[_Out]:
    return list(_POOL.map(function, items))
