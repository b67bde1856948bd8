"""Child processes that need nothing of the caller's main script, unlike those of `multiprocessing`."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import IO

# On Windows, OpenBLAS looks at standard input as it loads, and waits for any thread that is reading it.
# So `sys.stdin` moves to a descriptor of its own, and libraries find the null device in the usual one.
_PRELUDE = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
sys.stdin = os.fdopen(os.dup(0))
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
"""


def start_python(function: Callable[[], None], pipes: int) -> subprocess.Popen[bytes]:
    """Call a module's function in a new interpreter that sees the same packages and ignores Ctrl-C."""
    program = f"{_PRELUDE}from {function.__module__} import {function.__name__} as main; main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, *map(str, sys.path)],
        stdin=pipes,
        stdout=pipes,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # the cores are for the workers
        start_new_session=True,
    )


def private_output() -> IO[bytes]:
    """For a child: its pipe to the parent, on which no stray print can land from now on."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return pipe


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
