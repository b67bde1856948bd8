"""Damaged files give a table or a diagnostic, never a traceback. PDPDSL_FUZZ_ROUNDS makes the run longer."""

import csv
import io
import os
import random
import zipfile
from contextlib import suppress

import openpyxl

from pdpdsl.base.diagnostics import SpecError

ROUNDS = int(os.environ.get("PDPDSL_FUZZ_ROUNDS", "400"))
TEXT = b'Title\n\nshop,period,cost\n"a, b",2024-01-01,"1,250"\n007,1-Mar,2.5\nTotal,,1252.5\n'
PIECES = [
    *(sign.encode() for sign in "\",;\t|\n\r .-+()%$€'0179eE=#\0ü²\u2028"),
    *(
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\xe4",
        b"sep=;\n",
        b"inf",
        b"1e999",
        b"#N/A",
        b"1.250",
        b"jan",
        b"45306",
    ),
]
XML_PIECES = [
    b"0",
    b"9",
    b"99999999999",
    b"-",
    b"Z",
    b'"',
    b"<",
    b"/",
    b' t="e"',
    b"<f/>",
    b"<c><v>1</v></c>",
]
OPTIONS = [{}] * 6 + [
    {"header_row": 2},
    {"cells": "B2:C4"},
    {"decimal": ","},
    {"delimiter": " "},
    {"delimiter": "]"},
    {"encoding": "utf-16"},
    {"encoding": "shift_jis"},
]
LABELS = ["007", "2024-01", "MAR1", "1,5", "1e999", ""]


def damaged(raw, pieces, rng, most):
    for _ in range(rng.randint(1, most)):
        start = rng.randrange(len(raw) + 1)
        raw = (
            raw[:start]
            + b"".join(rng.choices(pieces, k=rng.randrange(3)))
            + raw[start + rng.choice([0, 0, 1, 9]) :]
        )
    return raw


def use_fully(table):
    table.header_positions(LABELS)
    for col in range(len(table.headers)):
        table.is_numeric(col)
        assert table.header_span(col).line >= 1
        assert all(table.span(row, col).column >= 1 for row in range(table.size))
        with suppress(SpecError):
            assert len(table.positions(col, LABELS)) == len(table.numbers(col)) == table.size


def test_damaged_text(read):
    rng, were_read = random.Random(1), 0
    for _ in range(3 * ROUNDS):
        raw = damaged(rng.choice([TEXT, TEXT, b""]), PIECES, rng, 12)
        with suppress(SpecError):
            use_fully(read(raw, rng.choice(["", "shop cost"]), **rng.choice(OPTIONS)))
            were_read += 1
    assert 0 < were_read < 3 * ROUNDS


def test_damaged_workbooks(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [["shop", "cost", "note"], ["a", 1.5, "#N/A"], [None, True, "=1"], [7, 2]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    rng, were_read = random.Random(2), 0
    for _ in range(ROUNDS):
        victim = rng.choice(["xl/workbook.xml", *["xl/worksheets/sheet1.xml"] * 5])
        changed = io.BytesIO()
        with zipfile.ZipFile(changed, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, damaged(part, XML_PIECES, rng, 2) if name == victim else part)
        raw = changed.getvalue()
        with suppress(SpecError):
            use_fully(read(damaged(raw, PIECES, rng, 1) if rng.random() < 0.1 else raw))
            were_read += 1
    assert 0 < were_read < ROUNDS


def test_what_a_csv_writer_wrote_is_read_back(read):
    rng = random.Random(3)
    for _ in range(ROUNDS):
        rows = [[f"s{row}", "x" + "".join(rng.choices('a ,;\t|"\n', k=4)), str(row)] for row in range(4)]
        saved = io.StringIO()
        csv.writer(saved, delimiter=rng.choice(",;\t|")).writerows([["shop", "note", "cost"], *rows])
        table = read(saved.getvalue(), "shop cost")
        assert [table.text(row, 1) for row in range(table.size)] == [" ".join(row[1].split()) for row in rows]
        assert table.numbers(2).tolist() == [0, 1, 2, 3]
        spans = [table.span(row, 2) for row in range(4)]
        assert [span.excerpt[span.column - 1 :] for span in spans] == ["0", "1", "2", "3"]
