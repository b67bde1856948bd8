"""Tables for a notebook. Everything in them is escaped, so a label stays text."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 40


def table_html(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Iterable[str], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells)
            + "</tr>"
        )

    shown = [
        *rows[:MOST_ROWS],
        *([[f"… and {len(rows) - MOST_ROWS:,} more"]] if len(rows) > MOST_ROWS else []),
    ]
    body = "".join(line(row, "td") for row in shown)
    return f"<p><b>{escape(caption)}</b></p><table>{line(header, 'th')}{body}</table>"


def text_html(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"
