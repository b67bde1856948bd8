"""Numbers and columns, as every summary and page shows them."""

from collections.abc import Callable, Iterator, Sequence

WIDTH = 100


def amount(number: float | None) -> str:
    if number is None:
        return "unknown"
    text = f"{number:,.2f}" if abs(number) >= 100 else f"{round(number, 12) + 0:.6g}"
    return text.removesuffix(".00")


def in_cents(number: float | None) -> str:
    """For a table's column, where 87.5679 would stand oddly under 1,483.64. Less than 1 keeps its digits."""
    return amount(number) if number is None or abs(number) < 1 else f"{number:,.2f}".removesuffix(".00")


def signed(change: float | None, text: Callable[[float], str] = in_cents) -> str:
    return "" if change is None else "+" * (change > 0) + text(change)


def share_text(share: float) -> str:
    """A share as a percentage, which is never rounded to 0% or 100%."""
    return f"{min(max(share, 0.001), 0.999) if 0 < share < 1 else share:.1%}"


def aligned(rows: Sequence[Sequence[str]], numeric: Sequence[int]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = ((str.rjust if n in numeric else str.ljust)(cell, widths[n]) for n, cell in enumerate(row))
        yield "  ".join(cells).rstrip()
