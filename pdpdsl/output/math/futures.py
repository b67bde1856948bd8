"""What is decided now, and how the futures' values make one objective."""

from collections.abc import Iterator

from pdpdsl.base.diagnostics import counted, number_text
from pdpdsl.compiler.futures import FutureModel
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.syntax.printing.formulas import head_text
from pdpdsl.output.math.document import Equation, Paragraph, Section
from pdpdsl.output.math.nodes import call, number, plus, symbol, times

NOTE = "Every rule holds in every future, with that future's data. The formulas leave the index out."


def futures_section(model: FutureModel, declared: SymbolTable) -> Section:
    return Section("Futures", list(_entries(model, declared)), NOTE)


def _entries(model: FutureModel, declared: SymbolTable) -> Iterator[Paragraph]:
    staging, settings = model.staging, model.template.settings
    how = f"drawn with the seed {staging.futures.seed}" if staging.futures.is_sampled else "as listed"
    yield Paragraph("future", f"{counted(len(model), 'future')}, {how}")
    for name in staging.commits:
        note = "committed: the same in all futures"
        if not staging.committed[model.template.variables[name].column_slice].all():
            heads = (head_text(one.head) for one in declared.commits if one.head.path == name)
            note += ", at " + " and ".join(f"`{head}`" for head in heads)
        yield Paragraph(name, note)
    for objective in model.template.objectives:
        value, note = call("mean", symbol(objective.name)), "what counts is its mean over the futures"
        if weight := settings.risk_weight:
            parts = (1 - weight, value), (weight, call("CVaR", symbol(objective.name)))
            value = plus([times(number(share), part) for share, part in parts if share])
            tail = number_text(round(100 * (1 - settings.risk_level), 9))
            note = f"its CVaR is its mean over the worst {tail}% of the probability"
        yield Paragraph(objective.name, note, [Equation(value)])
