"""For each uncertain limit, the rule that made it crisp and the number that the plan was held to."""

from typing import Any

import numpy as np

from pdpdsl.base.arrays import grouped
from pdpdsl.ir.program import Limit, Program
from pdpdsl.ir.uncertainty.limits import rules_applied
from pdpdsl.output.results.document import rows_of
from pdpdsl.output.results.result import Column


def conversions(program: Program) -> list[dict[str, Any]]:
    found = []
    for limit in program.limits:
        if not limit.written.is_crisp:
            descriptions, kinds = rules_applied(limit.written, limit.side, program.settings)
            found += [
                conversion_entry(limit.take(rows), descriptions[kind])
                for kind, rows in grouped(kinds)
                if kind
            ]
    return found


def conversion_entry(limit: Limit, rule: str) -> dict[str, Any]:
    return {
        "name": limit.name,
        "file": limit.span.file,
        "line": limit.span.line,
        "kind": limit.side.value,
        "rule": rule,
        "rows": rows_of(Column(limit.frame, np.asarray(limit.numbers), False)),
    }
