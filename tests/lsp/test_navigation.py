import pytest

from tests.lsp.editor import path_of
from tests.lsp.specs import CHAIN, YAML


def shown(editor, location):
    line = location["range"]["start"]["line"] + 1
    return path_of(location["uri"]).name, line, editor.covered(location["uri"], location["range"])


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("40 * ra‸te", ("chain.pdp", 8, "rate")),
        ("rate[p‸]", ("chain.pdp", 23, "p")),
        ("sh‸ip.flow", ("chain.pdp", 16, "ship")),
        ("ship.fl‸ow", ("chain.pdp", 16, "ship")),
        ("in peri‸od)", ("chain.pdp", 2, "periods")),
        ('p, "S‸üd', ("chain.pdp", 5, '"Süd 🚲"')),
        ("data.k‸m", ("lanes.csv", 1, "km")),
        ('"lan‸es.csv', ("lanes.csv", 1, "")),
    ],
)
def test_definition(editor, chain, place, expected):
    assert shown(editor, editor.ask("definition", editor.show(chain, CHAIN), place)) == expected


@pytest.mark.parametrize(
    ("ending", "text", "lines"), [(".pdp", CHAIN, [8, 12, 23, 27, 27]), (".yaml", YAML, [8, 10, 26])]
)
@pytest.mark.parametrize("with_definition", [True, False])
def test_references(editor, chain, ending, text, lines, with_definition):
    uri = editor.show(chain.with_suffix(ending), text.replace("\n", "\r\n"))
    found = editor.ask("references", uri, "40 * ra‸te", context={"includeDeclaration": with_definition})
    assert [shown(editor, one)[1:] for one in found] == [
        (line, "rate") for line in lines[not with_definition :]
    ]


def test_across_included_files(editor, write):
    write("param größe = 2\n", "common.pdp")
    uri = editor.show(
        write('include "common.pdp"\nvar x >= größe\nminimize cost: (x\n'.replace("x >=", "x: >="))
    )
    assert shown(editor, editor.ask("definition", uri, "grö‸ße")) == ("common.pdp", 1, "größe")
    assert shown(editor, editor.ask("definition", uri, "com‸mon")) == ("common.pdp", 1, "")
