"""A spec's statements, with those of the files that it includes."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from pdpdsl.base.diagnostics import Log, Span, SpecError, fault
from pdpdsl.base.files import identity_of
from pdpdsl.base.overlay import NO_OVERLAY, Overlay
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.limits import DEEPEST_INCLUDE, LONGEST_SPEC, MOST_FILES, MOST_SYNTAX_ERRORS
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.pdp_spec import read_pdp
from pdpdsl.frontend.syntax.source import Source

LANGUAGES = ("1", "2")
YAML_ENDINGS = (".yaml", ".yml")


def read_leniently(path: Path, log: Log, overlay: Overlay = NO_OVERLAY) -> tuple[tree.Node, ...]:
    """The statements of a spec and its includes. Faults go to the log, and leave a `tree.Broken`."""
    return tuple(_read(path, Span(str(path)), (), set(), log, overlay))


def read_assignment(line: str, origin: str, folder: Path) -> tree.Assignment:
    """One `NAME=value` that stands in no file. `origin` says where it came from."""
    source = Source(origin, unicodedata.normalize("NFC", line), folder)
    assignment: tree.Assignment = parse(source.whole(), "assignment")
    return assignment


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in YAML_ENDINGS


def read_file(path: Path, named_at: Span, overlay: Overlay = NO_OVERLAY) -> Source:
    text = overlay.read_text(path, named_at)
    if len(text) > LONGEST_SPEC:
        span = Span(str(path), text.count("\n", 0, LONGEST_SPEC) + 1)
        message = f"here the spec passes {LONGEST_SPEC:,} characters"
        raise fault("too-large", message, span, 'keep long lists of numbers in a `table("file.csv")`')
    return Source(str(path), text, path.parent)


def read_statements(source: Source, log: Log, overlay: Overlay = NO_OVERLAY) -> tuple[tree.Node, ...]:
    """The statements of one file, in the spelling that its ending tells."""
    faults = Log()
    statements: tuple[tree.Node, ...] = (tree.Broken(Span(source.name)),)
    with faults.attempt():
        statements = _parsed(source, faults, partial(_included, overlay, source.folder))
    if faults.failed:
        errors = [found for found in faults.diagnostics if found.severity == "error"]
        log.record(SpecError(errors[:MOST_SYNTAX_ERRORS]))
    else:
        log.extend(faults.diagnostics)
    return statements


def _parsed(
    source: Source, log: Log, included: Callable[[list[tree.Node]], Iterable[tree.Node]]
) -> tuple[tree.Node, ...]:
    if not is_yaml(Path(source.name)):
        return read_pdp(source, log)
    from pdpdsl.frontend.syntax.yaml_spec import read_yaml  # only those who write YAML wait for PyYAML

    return tuple(read_yaml(source, log, included))


def _included(overlay: Overlay, folder: Path, statements: Iterable[tree.Node]) -> Iterator[tree.Node]:
    """A look ahead at what the includes declare. Their faults are reported when their turn comes."""
    waiting, seen = [(folder, statements)], set[str]()
    while waiting:
        folder, statements = waiting.pop()
        for path in (folder / one.path for one in statements if isinstance(one, tree.Include)):
            if identity_of(path) not in seen and len(seen) < MOST_FILES:
                seen.add(identity_of(path))
                with suppress(SpecError):
                    found = _parsed(read_file(path, Span(str(path)), overlay), Log(), lambda _: ())
                    waiting.append((path.parent, found))
                    yield from found


def _read(
    path: Path, named_at: Span, chain: tuple[str, ...], seen: set[str], log: Log, overlay: Overlay
) -> Iterator[tree.Node]:
    identity = identity_of(path)
    if identity in chain:
        log.error("cycle", f"`{path}` includes itself, by way of this line", named_at)
    if identity in seen:  # two files may both include a third
        return
    try:
        _check_includes(len(chain), len(seen), named_at)
        seen.add(identity)
        statements = read_statements(read_file(path, named_at, overlay), log, overlay)
    except SpecError as error:
        log.record(error)
        statements = (tree.Broken(named_at),)
    for statement in statements:
        match statement:
            case tree.Include():
                included = path.parent / statement.path
                yield from _read(included, statement.span, (*chain, identity), seen, log, overlay)
            case tree.Language() if statement.version not in LANGUAGES:
                message = (
                    f"this spec is in language {statement.version}; this pdpdsl reads up to {LANGUAGES[-1]}"
                )
                hint = f"write `language {LANGUAGES[-1]}`, or install a newer pdpdsl"
                log.error("language", message, statement.span, hint)
            case tree.Title() if chain:
                pass  # the title is that of the file that was asked for
            case _:
                yield statement


def _check_includes(depth: int, files: int, named_at: Span) -> None:
    if depth > DEEPEST_INCLUDE:
        raise fault("too-large", f"includes are nested more than {DEEPEST_INCLUDE} deep", named_at)
    if files >= MOST_FILES:
        raise fault("too-large", f"a spec can be made of at most {MOST_FILES:,} files", named_at)
