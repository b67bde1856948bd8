import os

import pytest

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.base.files import read_text, replacing, write_text

NAMED_AT = Span("model.pdp", 9)
TEXT = (
    'periods = 1..3\nset shop = ["Böhm & Söhne", "São Paulo", "Münster–Süd", "Größe", "l’été"]  # in € or £\n'
)


def fault_of(path):
    with pytest.raises(SpecError) as caught:
        read_text(path, NAMED_AT)
    return caught.value.diagnostics[0]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_each_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a", NAMED_AT) == TEXT


def test_accents_are_composed(tmp_path):
    (tmp_path / "a").write_bytes("Zu\u0308rich".encode())
    assert read_text(tmp_path / "a", NAMED_AT) == "Z\u00fcrich"


@pytest.mark.parametrize(
    ("raw", "column"),
    [
        ("Москва".encode("cp1251"), 1),
        ("Wrocław".encode("cp1250"), 5),
        ("Köln".encode("cp850"), 2),
        ("Köln".encode("mac-roman"), 2),
        ("東京".encode("cp932"), 1),
        ("서울".encode("cp949"), 1),
        ("Köln ".encode() + "Köln".encode("cp1252"), 7),
        (b"ab\0", 3),
    ],
)
def test_another_encoding_is_refused_at_its_first_sign(tmp_path, raw, column):
    (tmp_path / "a").write_bytes(b"the first line\r\n" + raw)
    found = fault_of(tmp_path / "a")
    assert (found.code, found.line, found.column) == ("encoding", 2, column)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "lanes.csv").touch()
    found = fault_of(tmp_path / "lane.csv")
    assert (found.code, found.span, found.hint) == ("missing-file", NAMED_AT, "did you mean `lanes.csv`?")


@pytest.mark.parametrize("name", [".", "a\0b", "x" * 5000], ids=["folder", "zero", "long"])
def test_what_is_no_file(tmp_path, name):
    assert fault_of(tmp_path / name).code == "unreadable-file"


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file.truncate(10_000_001)
    assert fault_of(tmp_path / "a").code == "too-large"


def test_a_failed_write_keeps_the_old_file(tmp_path):
    write_text(tmp_path / "plan.json", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "plan.json") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.json": "old"}


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_a_write_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "private", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)
