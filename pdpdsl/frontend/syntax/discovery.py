"""Which files in a folder are specs."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pdpdsl.base.diagnostics import Log, Span, SpecError
from pdpdsl.base.files import identity_of, read_bytes
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import KEYWORDS
from pdpdsl.frontend.syntax.reader import is_yaml, read_file, read_statements

FOREIGN_FOLDERS = ("node_modules", "site-packages", "__pycache__")
# Other tools' YAML has these keys too, so they alone do not make a spec.
COMMON_KEYS = {"include", "items", "language", "model", "set", "solver"}
_KEY = re.compile(r"""^( *+)["']?([\w-]++)["']? *+:""", re.MULTILINE)


def spec_files(paths: Sequence[Path], log: Log) -> list[Path]:
    """Each file that is named, and the specs under each folder that is."""
    files: dict[str, Path] = {}
    for path in paths:
        found = list(_specs_under(path, log)) if os.path.isdir(path) else [path]  # noqa: PTH112, never raises
        if not found:
            hint = "a spec is a .pdp file, or a YAML file whose top-level keys are statements"
            log.warn("no-spec", f"there is no spec under `{path}`", Span(str(path)), hint)
        for file in found:
            files.setdefault(identity_of(file), file)
    return list(files.values())


def whole_specs(paths: Sequence[Path], log: Log) -> list[Path]:
    """Like `spec_files`, without the files in a folder that another spec includes."""
    files = {identity_of(file): file for file in spec_files(paths, log)}
    named = set(map(identity_of, paths))
    if named.issuperset(files):
        return list(files.values())
    parts = {identity: set(map(identity_of, _includes(file))) for identity, file in files.items()}
    included = set().union(*parts.values())
    wholes = {identity for identity in files if identity in named or identity not in included}
    covered = _reached(wholes, parts)
    for identity in files:
        if identity not in covered:  # files that only include each other would otherwise go unchecked
            wholes.add(identity)
            covered |= _reached({identity}, parts)
    return [file for identity, file in files.items() if identity in wholes]


def _reached(starts: set[str], parts: dict[str, set[str]]) -> set[str]:
    reached, waiting = set(starts), list(starts)
    while waiting:
        new = parts.get(waiting.pop(), set()) - reached
        reached |= new
        waiting += new
    return reached


def _specs_under(top: Path, log: Log) -> Iterator[Path]:
    def report(error: OSError) -> None:
        message = f"cannot look into `{error.filename}`: {error.strerror}"
        log.warn("unreadable-file", message, Span(str(error.filename)))

    for folder, below, names in os.walk(top, onerror=report):
        below[:] = sorted(name for name in below if not name.startswith(".") and name not in FOREIGN_FOLDERS)
        for path in sorted(Path(folder, name) for name in names if not name.startswith(".")):
            if _is_spec(path) or (is_yaml(path) and any(map(_is_spec, _includes(path)))):
                yield path


def _is_spec(path: Path) -> bool:
    if not is_yaml(path):
        return path.suffix.lower() == ".pdp"
    return has_spec_keys(_rough_text(path))


def top_level_keys(yaml_text: str) -> set[str]:
    """By the look of its lines, since a spec with a syntax error is still a spec."""
    found = _KEY.findall(yaml_text)
    return {key for indent, key in found if len(indent) <= len(found[0][0])}


def has_spec_keys(yaml_text: str) -> bool:
    keys = top_level_keys(yaml_text)
    ours = keys.intersection(KEYWORDS)
    return bool(ours - COMMON_KEYS) and 2 * len(ours) >= len(keys)


def _includes(path: Path) -> list[Path]:
    if "include" not in _rough_text(path):
        return []
    try:
        statements = read_statements(read_file(path, Span(str(path))), Log())
    except SpecError:
        return []
    return [path.parent / each.path for each in statements if isinstance(each, tree.Include)]


def _rough_text(path: Path) -> str:
    """The plain letters of a file in any encoding: one that cannot be decoded must still be found."""
    try:
        raw = read_bytes(path, Span(str(path)))
    except SpecError:
        return ""
    return raw.decode("ascii", "ignore").replace("\0", "").replace("\r", "\n")
