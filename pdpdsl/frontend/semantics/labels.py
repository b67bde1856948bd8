"""Labels as a spec writes them: one by one, or as a range."""

import re

from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.semantics.calendar import periods_between
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Set

MOST_MEMBERS = 1_000_000
MOST_LABELS_COMPARED = 20  # of one list, in search of a slip
_NUMBERED = re.compile(r"(|.*[^0-9])([0-9]{1,18})")


def labels_of(node: tree.Node, within: Set | None = None) -> list[str]:
    """What one item of a list names. Within a known set, `jan..mar` is a range too."""
    if isinstance(node, tree.Range):
        first, last, ends = node.first.text, node.last.text, _ends(node)
        if within and first in within.positions and last in within.positions:
            run = within.labels[within.positions[first] : within.positions[last] + 1]
            if run and not ends:
                return list(run)
        return _numbered(node, *ends) if ends else _dated(node)
    label = tree.label_text(node)
    if label is None:
        hint = 'put a label with a dot, a dash or a space in quotation marks: "north-east"'
        raise fault("wrong-value", "expected a label here", node.span, hint)
    if not label.strip():
        raise fault("wrong-value", "a label cannot be empty", node.span)
    return [label]


def _ends(node: tree.Range) -> tuple[re.Match[str], re.Match[str]] | None:
    """The prefix and number of each end, or None unless they differ only in that number."""
    first, last = _NUMBERED.fullmatch(node.first.text), _NUMBERED.fullmatch(node.last.text)
    return (first, last) if first and last and first[1] == last[1] else None


def _dated(node: tree.Range) -> list[str]:
    labels, shown = periods_between(node.first.text, node.last.text), f"`{node.first.text}..{node.last.text}`"
    if labels is None:
        hint = (
            "its ends differ only in a final number, as in `1..12` or `s1..s40`, or are like `2026Q3..2027Q2`"
        )
        raise fault("wrong-range", f"{shown} is not a range", node.span, hint)
    if not labels:
        raise fault("wrong-range", f"{shown} runs backwards", node.span)
    return labels


def _numbered(node: tree.Range, first: re.Match[str], last: re.Match[str]) -> list[str]:
    shown = f"`{node.first.text}..{node.last.text}`"
    start, end, width = int(first[2]), int(last[2]), len(first[2])
    if start > end:
        raise fault("wrong-range", f"{shown} runs backwards", node.span)
    if f"{end:0{width}}" != last[2]:
        raise fault("wrong-range", f"the ends of {shown} have different leading zeros", node.span)
    if end - start >= MOST_MEMBERS:
        message = f"{shown} has {end - start + 1:,} members; the limit is {MOST_MEMBERS:,}"
        raise fault("too-large", message, node.span)
    return [f"{first[1]}{number:0{width}}" for number in range(start, end + 1)]
