"""Filling a template, with its style, its scripts and Plotly inside the one file."""

from pathlib import PurePath
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from pdpdsl.base.diagnostics import counted, number_text
from pdpdsl.output.results.tables import ResultTable
from pdpdsl.output.results.text import amount

MOST_ROWS = 20_000

_TEMPLATES = Environment(
    loader=PackageLoader("pdpdsl.output.results.report", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {
    "amount": amount,
    "basename": lambda file: PurePath(file).name,
    "counted": counted,
    "number_text": number_text,
}
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render(template: str, data: dict[str, Any], **context: Any) -> str:
    """`data` goes to the page's scripts, and `context` to the template."""
    page = _TEMPLATES.get_template(f"templates/{template}")
    return page.render(data=data, plotly=get_plotlyjs(), **context)


def table_data(table: ResultTable, most_rows: int | None = MOST_ROWS) -> dict[str, Any]:
    rows = table.rows[:most_rows]
    return {"name": table.name, "header": table.header, "rows": rows, "leftOut": len(table.rows) - len(rows)}
