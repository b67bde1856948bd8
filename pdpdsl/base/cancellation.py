"""Abandoning a compile whose result nobody wants any more."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_stale: ContextVar[Callable[[], bool] | None] = ContextVar("is_stale", default=None)


class Cancelled(BaseException):
    """It is no `Exception`, so that no reader mistakes it for a damaged file."""


@contextmanager
def cancelled_when(is_stale: Callable[[], bool]) -> Iterator[None]:
    """The enclosed work raises `Cancelled` at its next checkpoint, once `is_stale` says so."""
    token = _is_stale.set(is_stale)
    try:
        yield
    finally:
        _is_stale.reset(token)


def checkpoint() -> None:
    if (is_stale := _is_stale.get()) and is_stale():
        raise Cancelled
