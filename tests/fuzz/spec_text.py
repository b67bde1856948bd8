"""What both fuzzers ask of any text: diagnostics inside the file, or a spec that `fmt` can write."""

import re
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pdpdsl", "yaml"]):
    import pdpdsl.frontend.syntax.yaml_spec  # noqa: F401, the reader would import it too late to be instrumented
    from pdpdsl.base.diagnostics import Log, SpecError
    from pdpdsl.frontend.syntax import reader, tree
    from pdpdsl.frontend.syntax.lexicon import KEYWORDS
    from pdpdsl.frontend.syntax.printing import formatted
    from pdpdsl.frontend.syntax.reader import read_statements
    from pdpdsl.frontend.syntax.source import Source

EVERYTHING = Path(__file__).parent.parent / "frontend" / "syntax" / "everything.pdp"
DEFAULTS = ["-max_total_time=600", "-max_len=600", "-timeout=10"]


def try_text(text, ending, folder):
    source, log = Source(f"model.{ending}", text, folder), Log()
    statements = read_statements(source, log)
    lines = text.split("\n")
    for found in log.diagnostics:
        assert 1 <= found.column <= len(lines[found.line - 1]) + 1
        str(found).encode()
    assert log.failed or not any(isinstance(statement, tree.Broken) for statement in statements)
    for target in () if log.failed else ("model.pdp", "model.yaml"):
        try:
            formatted(source, Path(target)).encode()
        except SpecError as error:  # the other spelling may have no way to say it
            assert error.diagnostics[0].code == "cannot-format"


def fuzz(ending, samples, scraps):
    """Start from the samples and from each kind of statement. Flags on the command line go to libFuzzer."""
    sound = formatted(Source("model.pdp", EVERYTHING.read_text("utf-8"), Path()), Path(f"model.{ending}"))
    # Whatever path an `include` comes to name, no file is opened.
    reader.read_file = lambda path, *_: Source("included.pdp", "set s = [a]", path.parent)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (corpus := folder / "corpus").mkdir()
        for number, text in enumerate([*samples, *re.split(r"(?m)^(?=\w)", sound)]):
            (corpus / str(number)).write_text(text, "utf-8")
        words = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in (*KEYWORDS, *scraps))
        (folder / "words").write_text("".join(f'"{word}"\n' for word in words))

        def one_input(data):
            # As reading a file does.
            try_text(re.sub("\r\n?", "\n", data.decode("utf-8", "ignore")), ending, folder)

        given = sys.argv[1:]
        inputs = [] if any(not word.startswith("-") for word in given) else [str(corpus)]
        atheris.Setup([sys.argv[0], *DEFAULTS, f"-dict={folder / 'words'}", *given, *inputs], one_input)
        atheris.Fuzz()
