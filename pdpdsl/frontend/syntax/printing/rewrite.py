"""Putting formatted text in a file, without losing what a user wrote."""

import os
from dataclasses import dataclass
from pathlib import Path

from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.base.files import decode, read_bytes, write_text
from pdpdsl.frontend.syntax.printing.formatter import formatted, says_the_same
from pdpdsl.frontend.syntax.reader import is_yaml, read_file
from pdpdsl.frontend.syntax.source import Source


@dataclass(frozen=True)
class Rewrite:
    source: Source
    target: Path
    text: str

    @property
    def is_in_place(self) -> bool:
        return self.target == Path(self.source.name)

    def is_needed(self) -> bool:
        if self.is_in_place:
            return self.text != self.source.text
        try:
            return not says_the_same(self.source, read_file(self.target, Span(self.source.name)))
        except SpecError:
            return True

    def apply(self, force: bool) -> None:
        here = Span(self.source.name)
        if not self.is_in_place and not force and os.path.lexists(self.target):
            message = f"`{self.target}` is already there, and says something else"
            raise fault("cannot-format", message, here, "replace it with --force, or print with --stdout")
        raw = read_bytes(Path(self.source.name), here)
        _, guessed_at = decode(raw, self.source.name, None, "")
        if self.is_in_place and guessed_at:
            message = "this file is not UTF-8, and a wrong guess at its letters could not be undone"
            raise fault("encoding", message, guessed_at, "save it again as UTF-8")
        try:
            write_text(self.target, self.text.replace("\n", "\r\n") if b"\r\n" in raw else self.text)
        except OSError as error:
            raise fault("unwritable-file", f"cannot write `{self.target}`: {error.strerror}", here) from None


def plan_rewrite(path: Path, spelling: str | None) -> Rewrite:
    """What a spec's file would become, or the file beside it if `spelling` is not its own."""
    source = read_file(path, Span(str(path)))
    is_own = spelling in (None, "yaml" if is_yaml(path) else "pdp")
    target = path if is_own else path.with_suffix(f".{spelling}")
    return Rewrite(source, target, formatted(source, target))
