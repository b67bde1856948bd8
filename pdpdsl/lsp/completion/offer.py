"""One thing that may be typed next."""

from collections.abc import Iterable
from typing import NamedTuple

from lsprotocol.types import CompletionItemKind as Kind


class Offer(NamedTuple):
    text: str
    kind: Kind
    detail: str = ""
    may_be_quoted: bool = False  # as a label or a header may, which must be unless it is one word
    needs_quotes: bool = False


def plain(texts: Iterable[str], kind: Kind, detail: str = "") -> list[Offer]:
    return [Offer(str(text), kind, detail) for text in texts]
