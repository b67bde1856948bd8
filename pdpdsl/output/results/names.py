"""Unique names for sheets and files, which ignore case and avoid reserved names."""

import re
from collections.abc import Iterable
from itertools import count


class Names:
    def __init__(self, taken: Iterable[str], longest: int) -> None:
        self._taken = {name.casefold() for name in taken}
        self._longest = longest

    def claim(self, wanted: str) -> str:
        """Reserve `wanted`, or the same with a number added if it is not free."""
        plain = re.sub(r"[^\w. -]|^\.|^$", "_", wanted)
        endings = ("" if number == 1 else f"-{number}" for number in count(1))
        candidates = (self._shortened(plain, self._longest - len(ending)) + ending for ending in endings)
        name = next(name for name in candidates if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    @staticmethod
    def _shortened(name: str, length: int) -> str:
        """The end is kept, since it tells `.flow` from `.open`."""
        return name if len(name) <= length else f"{name[: length - 10]}~{name[-9:]}"
