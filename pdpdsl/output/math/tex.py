"""Formulas in TeX, with only the commands that LaTeX, MathJax and KaTeX all know."""

import re
from collections.abc import Iterable, Sequence

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing.formulas import expression_text
from pdpdsl.output.math.document import Equation, Piece, is_bracketed, lines_of

WIDTH = 100  # in letters
OPERATORS = {
    "<=": r"\le",
    ">=": r"\ge",
    "==": "=",
    "!=": r"\ne",
    "not in": r"\notin",
    "in": r"\in",
    "and": r"\land",
    "or": r"\lor",
}
ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "#$%&_{} "},
        **{sign: f"{{{sign}}}" for sign in "<>=+*|,;:![]"},  # without the space that an operator has
        **{sign: rf"\text{{{sign}}}" for sign in "-'`\""},
        "\\": r"{\backslash}",
        "^": r"{\wedge}",
        "~": r"{\sim}",
    }
)
FENCES = {
    "abs": r"\left|{}\right|",
    "floor": r"\left\lfloor {}\right\rfloor",
    "ceil": r"\left\lceil {}\right\rceil",
    "sqrt": r"\sqrt{{{}}}",
}


def formula_tex(formula: Equation) -> str:
    lines = [" ".join(map(_piece, line)) for line in lines_of(formula.node, _width, WIDTH)]
    if formula.binders:
        remark = rf" \quad \text{{({formula.remark})}}" if formula.remark else ""
        lines.append(rf"\qquad \forall\, {_range(formula.binders, formula.filters)}{remark}")
    return "\\begin{aligned}\n& " + " \\\\\n& \\quad ".join(lines) + "\n\\end{aligned}"


def _width(node: tree.Node) -> int:
    """Roughly, as typeset: a sum's indices go under its sign, and subscripts are small."""
    text = re.sub(r" for \S+ in \w+", "   ", expression_text(node))
    return len(text) - sum(len(subscripts) // 2 for subscripts in re.findall(r"\[.*?\]", text))


def _piece(piece: Piece) -> str:
    operator = f"{{}} {OPERATORS.get(piece[0], piece[0])} " if piece[0] else ""
    return operator + _within(piece[1], is_bracketed(piece))


def _tex(node: tree.Node) -> str:
    match node:
        case tree.Number():
            return _escaped(node.text, "mathrm") if re.search("[eE]", node.text) else node.text
        case tree.Word(text="..."):
            return r"\dots"
        case tree.Text() | tree.Word():
            return _escaped(node.text, "mathrm")
        case tree.Reference(name="inf", member=None):
            return r"\infty"
        case tree.Reference():
            return _name(node.path) + (f"_{{{_listed(node.subscripts)}}}" if node.subscripts else "")
        case tree.Sequence():
            return rf"\left[{_listed(node.items)}\right]"
        case tree.Call():
            return _call(node)
        case tree.Weighted():
            return rf"{_tex(node.value)} \text{{ with }} {_tex(node.weight)}"
        case tree.Sum() | tree.Binary() | tree.Comparison() | tree.Logic():
            return _operation(node)
    return _escaped(expression_text(node), "mathrm")


def _operation(node: tree.Sum | tree.Binary | tree.Comparison | tree.Logic) -> str:
    match node:
        case tree.Sum():
            signs = ("+" if sign > 0 else "-" for sign in node.signs)
            terms = (_within(term, isinstance(term, tree.Sum)) for term in node.terms)
            return " ".join(f"{sign} {term}" for sign, term in zip(signs, terms, strict=True)).removeprefix(
                "+ "
            )
        case tree.Binary(operator="/"):
            return rf"\frac{{{_tex(node.left)}}}{{{_tex(node.right)}}}"
        case tree.Binary(operator="^"):
            base = _within(node.left, not isinstance(node.left, tree.Number | tree.Reference))
            return f"{{{base}}}^{{{_tex(node.right)}}}"
        case tree.Binary():
            left = _within(node.left, _is_loose(node.left) or _ends_in_a_sum_sign(node.left))
            return rf"{left} \cdot {_within(node.right, _is_loose(node.right))}"
        case tree.Logic(operator="not"):
            return rf"\lnot {_within(node.operands[0], True)}"
    operators = node.operators if isinstance(node, tree.Comparison) else [node.operator] * len(node.operands)
    first, *others = (_within(one, _is_compound(one, node)) for one in node.operands)
    return first + "".join(
        f" {OPERATORS.get(o, o)} {other}" for o, other in zip(operators, others, strict=False)
    )


def _call(node: tree.Call) -> str:
    match node.arguments:
        case [tree.Generator() as each]:
            sign = r"\sum" if node.function == "sum" else rf"\operatorname*{{{node.function}}}"
            below = " \\\\ ".join([*map(_binder, each.binders), *map(_tex, each.filters)])
            return rf"{sign}_{{\substack{{{below}}}}} {_within(each.body, _is_loose(each.body))}"
        case [argument] if node.function in FENCES:
            return FENCES[node.function].format(_tex(argument))
    return rf"{_escaped(node.function, 'mathrm')}\left({_listed((*node.arguments, *node.keywords))}\right)"


def _is_loose(node: tree.Node) -> bool:
    return isinstance(node, tree.Sum | tree.Comparison | tree.Logic)


def _is_compound(operand: tree.Node, whole: tree.Node) -> bool:
    return operand.operator != "not" if isinstance(operand, tree.Logic) else type(operand) is type(whole)


def _ends_in_a_sum_sign(node: tree.Node) -> bool:
    """A factor that came after it would seem to be under that sign."""
    if isinstance(node, tree.Binary) and node.operator == "*":
        return _ends_in_a_sum_sign(node.right)
    return isinstance(node, tree.Call) and any(isinstance(one, tree.Generator) for one in node.arguments)


def _within(node: tree.Node, needs_brackets: bool) -> str:
    return rf"\left({_tex(node)}\right)" if needs_brackets else _tex(node)


def _range(binders: Sequence[tree.Binder], filters: Sequence[tree.Node]) -> str:
    conditions = r",\ ".join(map(_tex, filters))
    return r",\ ".join(map(_binder, binders)) + (f" : {conditions}" if filters else "")


def _binder(binder: tree.Binder) -> str:
    name = _name(binder.name.text)
    return name if binder.name == binder.set else rf"{name} \in {_name(binder.set.text)}"


def _listed(nodes: Iterable[tree.Node]) -> str:
    return ", ".join(map(_tex, nodes))


def _name(name: str) -> str:
    stem = name.removesuffix("'")
    return (stem if re.fullmatch("[A-Za-z]", stem) else _escaped(stem, "mathit")) + name[len(stem) :]


def _escaped(text: str, font: str) -> str:
    letters = re.sub(r"[^\0-\x7f]+", r"\\text{\g<0>}", printable(text).translate(ESCAPES))
    return rf"\{font}{{{letters}}}"
