"""A whole LaTeX document."""

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.math.document import Document
from pdpdsl.output.math.tex import formula_tex

PREAMBLE = r"""\documentclass[fleqn]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\begin{document}"""
ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def as_latex(document: Document) -> str:
    blocks = [PREAMBLE, rf"\section*{{{_escaped(document.title)}}}"]
    for section in document.sections:
        blocks += [rf"\subsection*{{{_escaped(section.title)}}}", *filter(None, [section.note])]
        for entry in section.entries:
            formulas = "".join(f"\n\\[\n{formula_tex(formula)}\n\\]" for formula in entry.formulas)
            blocks.append(rf"\textbf{{{_escaped(entry.name)}}}: {_prose(entry.note)}{formulas}")
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def _prose(note: str) -> str:
    parts = _escaped(note).split("`")
    return "".join(rf"\texttt{{{part}}}" if place % 2 else part for place, part in enumerate(parts))


def _escaped(text: str) -> str:
    return printable(text).translate(ESCAPES)
