import unicodedata

import openpyxl
import pytest

from tests.lsp.specs import CHAIN, YAML


@pytest.mark.parametrize(("ending", "text"), [(".pdp", CHAIN), (".yaml", YAML)])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_faults_follow_unsaved_edits(editor, chain, ending, text, line_end, form):
    uri = editor.show(chain.with_suffix(ending), unicodedata.normalize(form, text).replace("\n", line_end))
    assert editor.faults(uri) == []
    editor.replace(uri, "rate[p]", "rat[p]")  # after an accent and an emoji
    assert editor.marked(uri) == [("unknown-name", "rat[p]")]
    assert "did you mean `rate`?" in editor.faults(uri)[0]["message"]
    editor.replace(uri, "rat[p]", "rate[p]")
    assert editor.faults(uri) == []
    assert not chain.with_suffix(ending).exists()


def test_only_the_protocols_line_ends_count(editor, chain):
    uri = editor.show(chain, "\ufeff# a\u2028b\x0cc\n" + CHAIN)
    editor.replace(uri, "cost = rate", "cost = rat")
    assert editor.marked(uri) == [("unknown-name", "rat")]


def test_the_last_of_many_quick_edits_wins(editor, chain):
    uri = editor.show(chain, CHAIN)
    for length in range(1, 30):
        editor.show(chain, CHAIN.replace("cost = rate", f"cost = {'x' * length}"))
    assert editor.marked(uri) == [("unknown-name", "x" * 29)]


@pytest.mark.parametrize(
    "broken", ["limit = fuzzy(160, ", "limit = 3 +* 4", "limit =", "lim", "limit[", "limit = ship.", '"']
)
def test_a_broken_line_silences_neither_its_block_nor_the_others(editor, chain, broken):
    text = CHAIN.replace("limit = fuzzy(160, 200, 220)", broken).replace("cost = rate", "cost = rat")
    marked = editor.marked(editor.show(chain, text.replace("= wanted", "= want")))
    assert sorted(code for code, _ in marked) == ["syntax", "unknown-name", "unknown-name"]
    assert {("unknown-name", "rat"), ("unknown-name", "want")} < set(marked)


@pytest.mark.parametrize(
    ("sound", "broken"),
    [
        ('data = table("lanes.csv", ignore = ["toll"])', 'data = table("lan'),
        ('param rate[plant] = table("plants.csv")', "parm rate[plant] = 3"),
        ('param rate[plant] = table("plants.csv")', "rate[plant] = 3"),
        ("{ quantity = wanted }", "{ quantity = }"),
        ("alpha = 0.5;", "alpha 0.5;"),
        ("uncertainty {", "uncertain {"),
        ("periods = [jan, feb]", "periods = [jan, "),
        ("# What a plant charges.", "con"),
    ],
)
def test_nothing_is_reported_that_only_follows_from_a_broken_line(editor, chain, sound, broken):
    assert [code for code, _ in editor.marked(editor.show(chain, CHAIN.replace(sound, broken)))] == ["syntax"]


def test_a_stray_word_does_not_silence_unknown_names(editor, chain):
    text = CHAIN.replace("# What a plant charges.", "con").replace("cost = rate", "cost = rat")
    assert [code for code, _ in editor.marked(editor.show(chain, text))] == ["syntax", "unknown-name"]


@pytest.mark.parametrize("broken", ["limit: fuzzy(1, ", "limit: [1, ", "lim"])
def test_a_broken_line_in_yaml(editor, chain, broken):
    text = YAML.replace("    cost: 0.1 * data.km", f"    {broken}\n    cost: 0.1 * data.miles")
    marked = editor.marked(editor.show(chain.with_suffix(".yaml"), text))
    assert sorted(code for code, _ in marked) == ["missing-column", "syntax"]


def test_a_tables_fault_is_on_its_cell_and_pointed_to_from_the_spec(editor, chain):
    table = chain.with_name("lanes.csv")
    sound = table.read_text("utf-8")
    uri = editor.show(chain, CHAIN)
    assert editor.faults(uri) == []

    table.write_text(sound.replace("🚲,70", "🚲,far"), "utf-8")  # no editor tells of this
    (pointer,) = editor.faults(uri, until=bool)
    assert editor.covered(uri, pointer["range"]) == '"lanes.csv"'
    assert pointer["message"].startswith("lanes.csv, line 5: `far` in column `km`")
    assert editor.marked(table.as_uri()) == [("wrong-cell", "far")]
    cell = {"uri": table.as_uri(), "range": editor.faults(table.as_uri())[0]["range"]}
    assert pointer["relatedInformation"][0]["location"] == cell

    editor.show(table, sound)  # mended, but not saved
    assert editor.faults(table.as_uri()) == editor.faults(uri, until=lambda found: not found) == []
    editor.close(table.as_uri())
    assert editor.faults(uri, until=bool) == [pointer]
    editor.close(uri)
    assert editor.faults(table.as_uri(), until=lambda found: not found) == []


def test_a_table_is_checked_though_its_spec_is_not_open(editor, chain):
    chain.write_text(CHAIN, "utf-8")
    table = chain.with_name("lanes.csv")
    uri = editor.show(table, table.read_text("utf-8").replace("dover,york", "dover,yorck"))
    assert editor.marked(uri) == [("unknown-label", "yorck")]


def test_a_workbooks_fault_names_its_cell(editor, chain):
    book = openpyxl.Workbook()
    book.active.title = "Rates"
    for row in [("plant", "rate"), ("leeds", 3), ("dover", "dear")]:
        book.active.append(row)
    book.save(chain.with_name("book.xlsx"))
    uri = editor.show(chain, CHAIN.replace('[plant] = table("plants.csv")', '[plant] = table("book.xlsx")'))
    (pointer,) = editor.faults(uri)
    assert pointer["message"].startswith("book.xlsx, cell B3: on sheet `Rates`, `dear`")
    assert len(editor.faults(chain.with_name("book.xlsx").as_uri())) == 1


def test_a_missing_table_is_noticed_when_it_comes(editor, chain):
    uri = editor.show(chain, CHAIN.replace("lanes.csv", "later.csv"))
    assert editor.marked(uri) == [("missing-file", '"later.csv"')]
    chain.with_name("lanes.csv").rename(chain.with_name("later.csv"))
    editor.notify("workspace/didChangeWatchedFiles", changes=[])
    assert editor.faults(uri, until=lambda found: not found) == []


def test_an_included_file_is_checked_as_part_of_its_spec(editor, write):
    whole = write('include "../common/rules.pdp"\nvar x\nminimize cost: x\n', "north/model.pdp")
    uri = editor.show(write("constraint least: x >= 2\n", "common/rules.pdp"))
    assert editor.faults(uri) == []
    editor.replace(uri, "x >=", "y >=")
    assert editor.marked(uri) == [("unknown-name", "y")]
    assert editor.marked(editor.show(whole)) == [("unknown-name", 'include "../common/rules.pdp"')]


def test_files_that_include_each_other(editor, write):
    write('include "a.pdp"\n', "b.pdp")
    uri = editor.show(write('include "b.pdp"\nvar x\nminimize cost: x\n', "a.pdp"))
    assert editor.marked(uri) == [("cycle", 'include "b.pdp"')]


def test_other_tools_yaml_is_left_alone(editor, tmp_path):
    uri = editor.show(tmp_path / "ci.yml", "include: other.yml\njobs:\n  test: [a, b\n")
    assert editor.faults(uri) == []
    assert editor.ask("completion", uri, "jo‸bs") is None


def test_a_file_without_a_name(editor):
    uri = editor.show("untitled:Untitled-1", "var x\nminimize cost: y\n")
    assert editor.marked(uri) == [("unknown-name", "y")]
