"""The options of `table()` that steer reading."""

import codecs
import re
from dataclasses import dataclass

from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.frontend.tables.addresses import Area, parse_area

# Python counts these among the encodings, but no table is saved in one.
ESCAPE_SCHEMES = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7")


@dataclass(frozen=True)
class Layout:
    """What a spec says about a file's form. Whatever it leaves open is found from the file."""

    sheet: str | None = None
    header_row: int | None = None
    cells: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None

    @property
    def area(self) -> Area | None:
        return None if self.cells is None else parse_area(self.cells)

    @property
    def delimiter_character(self) -> str | None:
        return "\t" if self.delimiter in ("tab", "\\t") else self.delimiter

    def validate(self, named_at: Span) -> None:
        def wrong(option: str, wanted: str) -> SpecError:
            return fault(
                "table-option", f"`{option}` must be {wanted}, not `{getattr(self, option)}`", named_at
            )

        if self.header_row is not None and self.header_row < 1:
            raise wrong("header_row", "a row's number, from 1")
        if self.cells is not None and self.area is None:
            raise wrong("cells", 'a range such as "B4:H20", "B4:H" or "B:H"')
        if self.decimal not in (None, ".", ","):
            raise wrong("decimal", '"." or ","')
        if self.delimiter_character is not None and not re.fullmatch(
            r'[^\w"\r\n\0]', self.delimiter_character
        ):
            raise wrong("delimiter", 'one sign such as ";", or "tab"')
        if self.encoding is not None and not is_text_encoding(self.encoding):
            raise wrong("encoding", 'an encoding such as "utf-8" or "windows-1250"')


def is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return codecs.lookup(name).name not in ESCAPE_SCHEMES
