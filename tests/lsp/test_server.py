import json
import subprocess
import sys

import pytest

from tests.folders import TOP
from tests.lsp.editor import Editor
from tests.lsp.specs import CHAIN


def formatted(editor, uri):
    options = {"tabSize": 8, "insertSpaces": False}
    return editor.request("textDocument/formatting", textDocument={"uri": uri}, options=options)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.pdp", 'set  s=[ "🚲" ]\r\nvar x # 🚲', 'set s = ["🚲"]\r\nvar x  # 🚲\r\n'),
        ("a.yaml", "var:\n      x:   real\n", "var:\n  x: real\n"),
    ],
)
def test_formatting(editor, tmp_path, name, text, expected):
    uri = editor.show(tmp_path / name, text)
    assert editor.edited(uri, formatted(editor, uri)) == expected
    assert formatted(editor, editor.show(tmp_path / name, expected)) == []


def test_a_broken_file_is_not_formatted(editor, tmp_path):
    assert formatted(editor, editor.show(tmp_path / "a.pdp", "var  x\nlet y = (")) is None


def test_an_editor_that_counts_bytes_shows_plain_text_and_leaves_without_a_word(chain):
    editor = Editor("utf-8", "plaintext")
    with editor.process:
        assert editor.capabilities["positionEncoding"] == "utf-8"
        uri = editor.show(chain, CHAIN)
        editor.replace(uri, "40 * rate", "40 * rat")
        assert editor.marked(uri) == [("unknown-name", "rat[p]")]
        contents = editor.ask("hover", uri, "for t in peri‸od")["contents"]
        assert contents == {"kind": "plaintext", "value": "periods\n\n2 members: jan, feb"}
        editor.process.stdin.close()
        assert editor.process.wait(60) == 1


def test_other_commands_do_not_load_the_server():
    code = "import sys, pdpdsl.cli; print(sorted({'pygls', 'lsprotocol', 'pdpdsl.lsp'} & {*sys.modules}))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=TOP, text=True).strip() == "[]"


def test_the_extension_packages_the_grammar_under_its_own_scope():
    manifest = json.loads((TOP / "editors/vscode/package.json").read_text("utf-8"))
    (entry,) = manifest["contributes"]["grammars"]
    grammar = json.loads((TOP / "grammar" / entry["path"]).read_text("utf-8"))
    assert entry["scopeName"] == grammar["scopeName"]
    assert {entry["path"], manifest["main"]} < set(manifest["files"])
