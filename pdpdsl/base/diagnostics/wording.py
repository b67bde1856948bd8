"""Helpers for the wording of messages: counts, lists, numbers and "did you mean" hints."""

import difflib
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

EXCERPT_WIDTH = 120
LONGEST_SEARCH = 5000  # candidates compared with a misspelt name
MOST_SEARCHES = 50  # in one spec: many faults among many names would take quadratic time

_searches: ContextVar[Iterator[int]] = ContextVar("searches")


@contextmanager
def few_suggestions() -> Iterator[None]:
    """Limit how many faults get a "did you mean" hint inside this block, since finding one is slow."""
    token = _searches.set(itertools.count())
    try:
        yield
    finally:
        _searches.reset(token)


def suggestion(wrong: str, known: Iterable[str], otherwise: str | None = None) -> str | None:
    """A hint that offers the closest known name, if one is close."""
    if next(_searches.get(itertools.count())) >= MOST_SEARCHES:
        return otherwise
    by_folded = {name.casefold(): name for name in itertools.islice(known, LONGEST_SEARCH)}
    close = difflib.get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=0.65)
    return f"did you mean `{by_folded[close[0]]}`?" if close else otherwise


def respelling(wrong: str, known: Iterable[str]) -> str | None:
    """The label of which this one is very likely a misspelling. `shop1` is no misspelling of `shop2`."""
    plain = _unaccented(wrong)
    marks = _marks(plain)
    by_plain = {_unaccented(label): label for label in itertools.islice(known, LONGEST_SEARCH)}
    alike = (text for text in by_plain if _marks(text) == marks)
    close = difflib.get_close_matches(plain, alike, n=1, cutoff=0.8)
    return by_plain[close[0]] if close else None


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def _marks(text: str) -> list[str]:
    """The numbers, and a last single letter, which tell the members of a series apart."""
    return re.findall(r"[1-9][0-9]*|(?<=[ _-])[a-z]$", text)


def joined(parts: Sequence[str], conjunction: str = "and") -> str:
    """`a, b and c`. There must be at least one part."""
    return f" {conjunction} ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def listed(names: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    every = tuple(names)
    quoted = [f"`{name}`" for name in every[:most]]
    if len(every) > most:
        quoted[-1] = f"{len(every) - most + 1} more"
    return joined(quoted, conjunction) if quoted else "none"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def number_text(number: float) -> str:
    return f"{number + 0.0:.10g}"


def printable(text: str) -> str:
    """Users' text without control characters, which a terminal or a CI log would obey."""
    return "".join(char if char.isprintable() else " " if char.isspace() else "\ufffd" for char in text)


def excerpt_with_caret(line: str, column: int, length: int) -> list[str]:
    start = max(0, column - EXCERPT_WIDTH // 2) if len(line) > EXCERPT_WIDTH else 0
    shown = line[start : start + EXCERPT_WIDTH]
    indent = column - 1 - start
    return [f"  {shown}", "  " + " " * indent + "^" * max(1, min(length, len(shown) - indent))]
