"""When memory is freed, and giving it back to the system."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

WORTH_IT_FROM = 200_000  # columns


def release_scratch(column_count: int) -> None:
    """glibc keeps the pages of freed arrays, which after a large compile are as many as those in use."""
    if column_count >= WORTH_IT_FROM and sys.platform == "linux":
        import ctypes

        gc.collect()
        trim = getattr(ctypes.CDLL(None), "malloc_trim", None)  # other C libraries have none
        if trim:
            trim(0)


@contextmanager
def uncollected() -> Iterator[None]:
    """Reading tables and importing linopy make many objects, but too little garbage to look for."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
