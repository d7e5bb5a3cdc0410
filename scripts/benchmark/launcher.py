"""Runs its arguments as a command, then prints the seconds and peak resident bytes that it took.

Linux starts a program's peak at that of the process which spawned it. This process stands between
the benchmark, which holds result tables, and the program; it imports little so as to stay small.
"""

import os
import sys
import time

if __name__ == "__main__":
    started = time.perf_counter()
    child = os.posix_spawn(
        sys.argv[1], sys.argv[1:], os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)]
    )
    _, status, usage = os.wait4(child, 0)
    code = os.waitstatus_to_exitcode(status)
    if code:
        sys.exit(code if code > 0 else 128 - code)
    print(time.perf_counter() - started, usage.ru_maxrss * 1024)
