from collections.abc import Callable
from contextlib import contextmanager

import openpyxl
import pytest

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.frontend.tables import Layout, Table, read_table


@pytest.fixture
def read(tmp_path) -> Callable[..., Table]:
    """Save text, bytes or a workbook, and read it as a spec would on its line 9."""

    def save_and_read(content, expected="", **options):
        path = tmp_path / ("t.xlsx" if isinstance(content, openpyxl.Workbook) else "t.csv")
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, Span("model.pdp", 9), Layout(**options), frozenset(expected.split()))

    return save_and_read


@pytest.fixture
def contents():
    """A table as its columns by header: numbers where it has them, else labels."""

    def column(table, col):
        if table.is_numeric(col):
            return table.numbers(col).tolist()
        codes, distinct = table.texts(col)
        return [distinct[code] for code in codes]

    return lambda table: {header: column(table, col) for col, header in enumerate(table.headers)}


@pytest.fixture
def refused():
    """Expect one fault, with this code, place and words."""

    @contextmanager
    def expect(code, line, column=None, saying=""):
        with pytest.raises(SpecError) as caught:
            yield
        (found,) = caught.value.diagnostics
        assert (found.code, found.line, found.column) == (code, line, column or found.column)
        assert saying in str(found)

    return expect
