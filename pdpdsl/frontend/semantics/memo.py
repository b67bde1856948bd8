"""Lazy evaluation with a check for cycles, so that declarations may come in any order."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from pdpdsl.base.diagnostics import Diagnostic, Log, Span, SpecError, fault

Item = TypeVar("Item")
Result = TypeVar("Result")

LONGEST_CHAIN = 40


class Memo:
    """Each thing is built once. A fault in it is reported once, and whatever needs it stops quietly."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._built: dict[object, Any] = {}
        self._failed: set[object] = set()
        self._building: dict[object, str] = {}

    def get(self, key: object, name: str, asked_at: Span, build: Callable[[], Result]) -> Result:
        if key in self._failed:
            raise SpecError()
        if key not in self._built:
            self._refuse_cycle(key, name, asked_at)
            self._building[key] = name
            try:
                self._built[key] = build()
            except SpecError as error:
                self._log.record(error)
                self._failed.add(key)
                raise SpecError() from None
            finally:
                del self._building[key]
        built: Result = self._built[key]
        return built

    def clear(self) -> None:
        self._built.clear()

    def _refuse_cycle(self, key: object, name: str, span: Span) -> None:
        if key in self._building:
            names = list(self._building.values())[list(self._building).index(key) :]
            path = " → ".join(f"`{step}`" for step in [*names, name])
            raise fault("cycle", f"`{name}` depends on itself: {path}", span)
        if len(self._building) >= LONGEST_CHAIN:
            message = f"more than {LONGEST_CHAIN} names each wait for the next, down to `{name}`"
            raise fault("too-large", message, span, "declare each one above those that use it")


def each(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Like `map`, but a fault in one item does not hide those in the others."""
    results: list[Result] = []
    faults: list[Diagnostic] | None = None
    for item in items:
        try:
            results.append(work(item))
        except SpecError as error:
            faults = faults or []
            faults += error.diagnostics
    if faults is not None:
        raise SpecError(faults)
    return results
