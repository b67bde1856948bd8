"""A spec together with every table that its runs may read, so that no run touches the disk."""

import hashlib
import pickle
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pdpdsl.base.diagnostics import Span, SpecError
from pdpdsl.base.files import identity_of, read_bytes
from pdpdsl.compiler.inputs import table_files
from pdpdsl.compiler.source import SpecSource
from pdpdsl.frontend.tables.limits import FILE_BYTES
from pdpdsl.studies.sweep.runs import SweepRun


def with_tables(source: SpecSource, runs: Iterable[SweepRun]) -> SpecSource:
    """The source with its tables in memory. One that cannot be read fails only the runs that need it."""
    tables: dict[Path, bytes | SpecError] = {}
    for path, named_at in table_files(source, (one for run in runs for one in run.changes.overrides)).items():
        try:
            if path not in source.frames and Path(identity_of(path)) not in source.frames:
                tables[path] = read_bytes(path, named_at, FILE_BYTES)
        except SpecError as error:
            tables[path] = error
    return replace(source, frames={**tables, **source.frames})


def fingerprint(source: SpecSource) -> str:
    """A hash of the spec, its includes and its tables."""
    digest = hashlib.sha256(ascii(source.statements).encode())  # as read, should a file have changed since
    for file in dict.fromkeys([str(source.path), *(statement.span.file for statement in source.statements)]):
        with suppress(SpecError):
            digest.update(ascii((file, read_bytes(Path(file), Span(file)))).encode())
    for table in source.frames.values():
        digest.update(hashlib.sha256(_content(table)).digest())
    return digest.hexdigest()


def _content(table: object) -> bytes:
    """The text of a DataFrame would leave out most of its rows."""
    if isinstance(table, SpecError):
        return ascii(table).encode()
    return table if isinstance(table, bytes) else pickle.dumps(table)
