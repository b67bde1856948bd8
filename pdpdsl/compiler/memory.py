"""Control of the garbage collector and the C allocator while a large model is compiled."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

WORTH_IT_FROM = 200_000  # columns


def release_scratch(column_count: int, collect: bool = True) -> None:
    """Give freed pages back to the system. glibc keeps them, and a large compile frees as many as it uses."""
    if column_count >= WORTH_IT_FROM and sys.platform == "linux":
        import ctypes

        if collect:
            gc.collect()
        trim = getattr(ctypes.CDLL(None), "malloc_trim", None)  # other C libraries have none
        if trim:
            trim(0)


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause the garbage collector: reading tables and imports make many objects, but little garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
