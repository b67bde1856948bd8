import pytest

from pdpdsl.base.overlay import Overlay
from pdpdsl.compiler.checking import check_spec
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source

SOUND = "var x: <= 5\nmaximize gain: x\n"


def faults(path, texts):
    return [(one.code, one.file, one.line, one.column) for one in check_spec(path, Overlay(texts))]


def test_unsaved_text_is_checked_and_the_disk_is_left_alone(write):
    path = write(SOUND)
    assert faults(path, {path: SOUND.replace(": x", ": x + y")}) == [("unknown-name", str(path), 2, 20)]
    assert (faults(path, {}), path.read_text()) == ([], SOUND)


def test_neither_a_spec_nor_its_include_need_be_on_disk(tmp_path):
    main, base = tmp_path / "new" / "main.yaml", tmp_path / "base.pdp"
    texts = {main: "include: ../base.pdp\n"}
    assert faults(main, texts) == [("missing-file", str(main), 1, 10)]
    assert faults(main, {**texts, base: SOUND}) == []
    assert not list(tmp_path.iterdir())


def test_an_empty_buffer_hides_its_file(write):
    base, main = write(SOUND, "base.pdp"), write('include "base.pdp"')
    assert [code for code, *_ in faults(main, {base: ""})] == ["no-objective"]


def test_a_yaml_scenario_sees_the_sets_of_an_unsaved_include(write):
    """`north-east` is a label only if `s` is known to be a set."""
    main = write("include: base.pdp\nscenario:\n  other:\n    s: [north-east]\n", "main.yaml")
    base = "set s = [a]\nvar x[s]: <= 1\nmaximize gain: sum(x[i] for i in s)\n"
    assert faults(main, {main.with_name("base.pdp"): base}) == []


def test_an_unsaved_table_is_read_whatever_the_encoding_of_its_file(write):
    table = write("s,cap\nCafé,1\n", "caps.csv")
    main = write("""
        set s = ["Café"]
        param cap[s] = table("caps.csv", encoding = "latin-1")
        var x[s]: <= cap
        maximize gain: x["Café"]
    """)
    source = read_source(main, overlay=Overlay({table: "s,cap\nCafé,7\n"}))
    assert compile_source(source, Changes()).sparse.upper.tolist() == [7]


@pytest.mark.parametrize(
    "text", ["\ufeffvar x\r\nmaximize g: y\r\n", "var cafe\u0301\nmaximize g: café + z", SOUND + "\0"]
)
def test_text_gets_the_same_diagnostics_saved_or_not(tmp_path, text):
    path = tmp_path / "model.pdp"
    unsaved = check_spec(path, Overlay({path: text}))
    path.write_bytes(text.encode())
    assert unsaved and unsaved == check_spec(path)


def test_half_a_character_is_a_diagnostic(tmp_path):
    path = tmp_path / "model.pdp"
    assert faults(path, {path: "var x\n# \ud83d"}) == [("encoding", str(path), 2, 3)]
