"""How large a table may be. Each limit is checked before the memory is taken."""

from pdpdsl.base.diagnostics import Span, fault

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 250_000_000
TEXT_LINES = 10_000_000
TEXT_CELLS = 50_000_000
SHEET_CELLS = 10_000_000
COLUMNS = 16_384


def enforce(count: int, limit: int, unit: str, name: str, span: Span, hint: str | None = None) -> None:
    if count > limit:
        raise fault("too-large", f"`{name}` has {count:,} {unit}, and the limit is {limit:,}", span, hint)
