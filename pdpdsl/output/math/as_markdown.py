"""Markdown, with formulas in `math` blocks, which GitHub and GitLab typeset."""

import re

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.math.document import Document
from pdpdsl.output.math.tex import formula_tex


def as_markdown(document: Document) -> str:
    blocks = [f"# {_escaped(document.title)}"]
    for section in document.sections:
        blocks += [f"## {_escaped(section.title)}", *filter(None, [section.note])]
        for entry in section.entries:
            blocks.append(f"**{_escaped(entry.name)}**: {_prose(entry.note)}")
            blocks += (f"```math\n{formula_tex(formula)}\n```" for formula in entry.formulas)
    return "\n\n".join(blocks) + "\n"


def _prose(note: str) -> str:
    parts = printable(note).split("`")
    return "".join(f"`{part}`" if place % 2 else _escaped(part) for place, part in enumerate(parts))


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&#|~$@]|:(?=\S)", r"\\\g<0>", printable(text))
