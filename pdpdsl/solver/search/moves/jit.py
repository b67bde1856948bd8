"""How the kernels are compiled. Importing this module imports numba, which a small solve never does."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

Function = TypeVar("Function", bound=Callable[..., object])

# An index that is known not to be negative spares the compiled code a test.
unsigned = cast(Callable[[int], int], np.uint32)


def compiled(function: Function) -> Function:
    """Cached where numba chooses, or else in a spare folder, or else not at all."""
    with suppress(RuntimeError):  # there is nowhere to write a cache
        return _kernel(function, cache=True)
    settings = vars(numba.config)
    chosen = settings["CACHE_DIR"]
    try:
        settings["CACHE_DIR"] = str(_spare_folder())  # numba reads it only now
        return _kernel(function, cache=True)
    except (OSError, RuntimeError):
        return _kernel(function, cache=False)
    finally:
        settings["CACHE_DIR"] = chosen


def inlined(function: Function) -> Function:
    """For a kernel's helpers, where a call would cost more than the work."""
    return cast(Function, numba.njit(function, inline="always", error_model="numpy"))


def cache_of(kernel: Callable[..., object]) -> tuple[Path, object] | None:
    """A kernel's cache: its folder, and the processor that it is for. Under NUMBA_DISABLE_JIT it has none."""
    if not isinstance(kernel, Dispatcher) or kernel.stats.cache_path is None:
        return None
    processor = kernel.targetctx.codegen().magic_tuple()  # type: ignore[attr-defined]
    return Path(kernel.stats.cache_path), processor


def _kernel(function: Function, cache: bool) -> Function:
    return cast(Function, numba.njit(function, cache=cache, nogil=True, error_model="numpy"))


def _spare_folder() -> Path:
    """What is in a cache gets run, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows each user has a temporary folder
    folder = Path(tempfile.gettempdir()) / f"pdpdsl-kernels-{user or 0}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    is_private = user is None or (status.st_uid == user and not status.st_mode & 0o022)
    if not (stat.S_ISDIR(status.st_mode) and is_private):
        raise PermissionError(f"others can write to {folder}")
    return folder
