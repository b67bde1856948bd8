"""The text of a hover, in which nothing that a user wrote is ever read as Markdown."""

import re
from dataclasses import dataclass, field

from lsprotocol import types

from pdpdsl.base.diagnostics.wording import printable

LONGEST_LINE = 200


@dataclass
class Card:
    parts: list[tuple[str | None, list[str]]] = field(default_factory=list)  # a code block's language

    def code(self, line: str) -> "Card":
        self.parts.append(("pdp", [line]))
        return self

    def prose(self, text: str) -> "Card":
        """For the manual's own words. Of the spec they may hold names, which are only letters and digits."""
        self.parts.append((None, [text]))
        return self

    def verbatim(self, lines: list[str]) -> "Card":
        """For labels, headers and comments."""
        if lines:
            self.parts.append(("text", lines))
        return self

    def content(self, kind: types.MarkupKind) -> types.MarkupContent:
        texts = []
        for language, lines in self.parts:
            text = "\n".join(_shortened(printable(line)) if language else line for line in lines)
            if language and kind == types.MarkupKind.Markdown:
                fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
                text = f"{fence}{language}\n{text}\n{fence}"
            texts.append(text)
        return types.MarkupContent(kind, "\n\n".join(texts))


def _shortened(line: str) -> str:
    return line if len(line) <= LONGEST_LINE else line[: LONGEST_LINE - 1] + "…"
