"""For a terminal, with formulas as a .pdp file would have them."""

from collections.abc import Iterator

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.output.math.document import Document, Equation, Piece, is_bracketed, lines_of

WIDTH = 100


def as_text(document: Document) -> str:
    lines = [document.title, "=" * len(document.title)]
    for section in document.sections:
        lines += ["", section.title, "-" * len(section.title), *filter(None, [section.note])]
        for entry in section.entries:
            lines.append(f"{entry.name}: {entry.note}")
            lines += (f"    {line}" for formula in entry.formulas for line in _lines(formula))
    return "".join(f"{printable(line)}\n" for line in lines)


def _lines(formula: Equation) -> Iterator[str]:
    for place, line in enumerate(lines_of(formula.node, lambda node: len(expression_text(node)), WIDTH)):
        yield "  " * bool(place) + " ".join(map(_piece, line))
    if formula.binders:
        each = ", ".join(
            one.set.text if one.name == one.set else f"{one.name.text} in {one.set.text}"
            for one in formula.binders
        )
        conditions = "".join(f" if {expression_text(condition)}" for condition in formula.filters)
        yield f"    for each {each}{conditions}" + (f" ({formula.remark})" if formula.remark else "")


def _piece(piece: Piece) -> str:
    text = expression_text(piece[1])
    return f"{piece[0]} {f'({text})' if is_bracketed(piece) else text}".lstrip()
