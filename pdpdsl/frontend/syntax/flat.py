"""A fast path that reads lists and mappings of plain numbers and labels with a regular expression.

They are the bulk of a large spec, and Lark would take each item through ten rules. So it is shown only
their brackets. Anything else, and anything faulty, is left to the grammar.
"""

import re
from collections.abc import Iterator

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import COMMENT, NUMBER, STRING
from pdpdsl.frontend.syntax.source import Fragment

_ATOM = rf'(?>(?P<number>{NUMBER.pattern})(?!\w)|(?P<word>\w+)|"(?P<quoted>[^"\\\r\n]*)")'
_ITEM = re.sub(r"\?P<\w+>", "?:", _ATOM) + r"\s*+"
_ENTRY = rf"{_ITEM}:\s*+{_ITEM}"
_LIST = rf"\[\s*+{_ITEM}(?:,\s*+{_ITEM})*+,?\s*+\]"
_MAPPING = rf"\{{\s*+{_ENTRY}(?:,\s*+{_ENTRY})*+,?\s*+\}}"
# After one of `=:,[` a bracket can only begin a value.
_FLAT = re.compile(rf"{STRING}|{COMMENT}|(?<=[=:,\[])\s*+(?P<flat>{_LIST}|{_MAPPING})")
_ATOMS = re.compile(_ATOM)


class FlatValues:
    def __init__(self, fragment: Fragment) -> None:
        self._fragment = fragment
        self._ends: dict[int, int] = {}  # by the position of the opening bracket
        self.rest = _FLAT.sub(self._emptied, fragment.text)  # what the grammar is to read

    def at(self, start: int) -> tree.Node | None:
        """The list or mapping that was emptied at this position, if there is one."""
        if (end := self._ends.get(start)) is None:
            return None
        text, locate = self._fragment.text, self._fragment.locate
        atoms = _ATOMS.finditer(text, start, end)
        if text[start] == "[":
            return tree.Sequence(locate(start, end), tuple(_value(one, locate(*one.span())) for one in atoms))
        return tree.Mapping(locate(start, end), tuple(self._entries(atoms)))

    def _entries(self, atoms: Iterator[re.Match[str]]) -> Iterator[tree.Entry]:
        locate = self._fragment.locate
        for key, value in zip(atoms, atoms, strict=True):
            is_quoted = key.lastgroup == "quoted"
            word = tree.Word(locate(*key.span()), key["quoted"] if is_quoted else key[0], is_quoted)
            yield tree.Entry(locate(key.start(), value.end()), word, _value(value, locate(*value.span())))

    def _emptied(self, found: re.Match[str]) -> str:
        if (flat := found["flat"]) is None:
            return found[0]
        self._ends[found.start("flat")] = found.end()
        return found[0].removesuffix(flat) + flat[0].ljust(len(flat) - 1) + flat[-1]


def _value(atom: re.Match[str], span: Span) -> tree.Node:
    if atom.lastgroup == "quoted":
        return tree.Text(span, atom["quoted"])
    return (tree.Number if atom.lastgroup == "number" else tree.Reference)(span, atom[0])
