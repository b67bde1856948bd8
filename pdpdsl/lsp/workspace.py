"""The files at one moment: the editor's open ones, with the disk behind them."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from pdpdsl.base.diagnostics import Log, Span, SpecError
from pdpdsl.base.files import decode, identity_of, read_bytes
from pdpdsl.base.overlay import Overlay
from pdpdsl.compiler.inputs import table_files
from pdpdsl.compiler.source import SpecSource
from pdpdsl.frontend.semantics.tables.calls import path_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.discovery import FOREIGN_FOLDERS, has_spec_keys
from pdpdsl.frontend.syntax.limits import LONGEST_SPEC
from pdpdsl.frontend.syntax.reader import is_yaml, read_statements
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.frontend.tables import CachedFile
from pdpdsl.lsp.documents import TextFile

MOST_FOLDERS = 2000  # searched for the specs that name a file, nearest the top first
MOST_TABLES = 200  # kept in memory
_OUR_LANGUAGE = re.compile(r"(?m)^language: *\d+\s*$")


def real(path: Path | str) -> Path:
    return Path(identity_of(Path(path)))


def may_be_spec(path: Path) -> bool:
    return path.suffix.lower() == ".pdp" or is_yaml(path)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """It never changes, so that a check may run while the user types on."""

    folders: tuple[Path, ...] = ()
    encoding: str = "utf-16"
    opened: Mapping[Path, TextFile] = field(default_factory=dict)  # by real path
    tables: dict[Path, tuple[Hashable, CachedFile]] = field(default_factory=dict)  # shared by all snapshots
    mentions: dict[Path, list[Path]] = field(default_factory=dict)

    def having(self, *files: TextFile) -> Snapshot:
        return replace(self, opened={**self.opened, **{real(one.path): one for one in files}})

    def without(self, uri: str) -> Snapshot:
        return replace(self, opened={path: one for path, one in self.opened.items() if one.uri != uri})

    def relisted(self) -> Snapshot:
        """For when files that are not open may have changed."""
        return replace(self, mentions={})

    @property
    def overlay(self) -> Overlay:
        return Overlay({path: one.text for path, one in self.opened.items() if may_be_spec(path)})

    def file(self, path: Path | str) -> TextFile:
        """Of the files that are not open, only specs are read."""
        path, text = Path(os.path.normpath(path)), ""
        if opened := self.opened.get(real(path)):
            return opened
        if may_be_spec(path):
            with suppress(SpecError):
                text, _ = decode(read_bytes(path, Span(str(path))), str(path), None, "")
        return TextFile(path, path.absolute().as_uri(), text, self.encoding)

    def stamp(self, path: Path) -> Hashable:
        """Something that changes whenever the file does."""
        if opened := self.opened.get(real(path)):
            return opened.text
        try:
            status = path.stat()
        except (OSError, ValueError):
            return None
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino

    def with_tables(self, source: SpecSource) -> SpecSource:
        """The spec with its tables as the editor has them. One that has not changed is not read again."""
        return replace(source, frames={path: self._table(path) for path in table_files(source, ())})

    def _table(self, path: Path) -> CachedFile:
        stamp, kept = self.stamp(path), self.tables.get(path)
        if kept is None or kept[0] != stamp:
            if len(self.tables) >= MOST_TABLES:
                self.tables.clear()
            # An editor may have opened a workbook as if it were text.
            is_text = isinstance(stamp, str) and "\0" not in stamp
            unsaved = Overlay({path: str(stamp)}).bytes_of(path) if is_text else None
            kept = self.tables[path] = stamp, CachedFile(unsaved)
        return kept[1]

    def includes(self, path: Path) -> dict[Path, Span]:
        """The files that one file includes, with the lines that do so."""
        file = self.file(path)
        statements = _statements(path, file.plain) if "include" in file.text else ()
        return {path.parent / one.path: one.span for one in statements if isinstance(one, tree.Include)}

    def parts(self, root: Path) -> dict[Path, Span | None]:
        """A spec's files by their real paths, even the missing ones, each with its `include`."""
        found: dict[Path, Span | None] = {real(root): None}
        waiting = [root]
        while waiting:
            for path, span in self.includes(waiting.pop()).items():
                if real(path) not in found:
                    found[real(path)] = span
                    waiting.append(path)
        return found

    def is_spec(self, path: Path) -> bool:
        """Editors send any YAML, and most of it is other tools'."""
        if not is_yaml(path):
            return may_be_spec(path)
        texts = {part: self.file(part).plain for part in self.parts(path)}
        return any(
            has_spec_keys(text) or _OUR_LANGUAGE.search(text) if is_yaml(part) else part.suffix == ".pdp"
            for part, text in texts.items()
        )

    def specs_of(self, path: Path) -> list[Path]:
        """The whole specs that a file is a part or a table of, open ones first."""
        reached, waiting, wholes = {real(path)}, [path], []
        while waiting:
            readers = list(self._readers(part := waiting.pop()))
            if not readers and self.is_spec(part):
                wholes.append(part)
            waiting += [one for one in readers if real(one) not in reached]
            reached.update(map(real, readers))
        if not wholes and self.is_spec(path):  # files that only include each other
            return [path]
        return sorted(wholes, key=lambda one: (real(one) not in self.opened, one))

    def _readers(self, path: Path) -> Iterator[Path]:
        opened = [one.path for one in self.opened.values() if may_be_spec(one.path)]
        for other in {real(one): one for one in (*self._mentioning(path), *opened)}.values():
            text = self.file(other).plain
            if path.name in text and real(path) in _named_files(other, text) and self.is_spec(other):
                yield other

    def _mentioning(self, path: Path) -> list[Path]:
        """The files that hold this one's name. A large project is not searched again for each key press."""
        if path not in self.mentions:
            folders = (folder for top in self.folders or (path.parent,) for folder in _folders_under(top))
            nearby = (one for folder in dict.fromkeys((*folders, path.parent)) for one in _specs_in(folder))
            self.mentions[path] = [one for one in nearby if path.name in self.file(one).plain]
        return self.mentions[path]


@lru_cache(maxsize=64)
def _statements(path: Path, text: str) -> tuple[tree.Node, ...]:
    return read_statements(Source(str(path), text, path.parent), Log()) if len(text) <= LONGEST_SPEC else ()


def _named_files(path: Path, text: str) -> set[Path]:
    statements = _statements(path, text)
    named = {path.parent / one.path for one in statements if isinstance(one, tree.Include)}
    for call in tree.table_calls(*statements):
        with suppress(SpecError):
            named.add(path_of(call))
    return set(map(real, named))


def entries_in(folder: Path) -> list[os.DirEntry[str]]:
    """Without the hidden ones, and none if the folder cannot be read."""
    try:
        with os.scandir(folder) as entries:
            return sorted((one for one in entries if not one.name.startswith(".")), key=lambda one: one.name)
    except (OSError, ValueError):
        return []


def _specs_in(folder: Path) -> list[Path]:
    return [Path(one.path) for one in entries_in(folder) if may_be_spec(Path(one.name))]


def _folders_under(top: Path) -> Iterator[Path]:
    waiting = deque([top])
    for _ in range(MOST_FOLDERS):
        if not waiting:
            return
        yield (folder := waiting.popleft())
        below = (one for one in entries_in(folder) if one.is_dir(follow_symlinks=False))
        waiting.extend(Path(one.path) for one in below if one.name not in FOREIGN_FOLDERS)
