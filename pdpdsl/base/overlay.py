"""Text in memory that takes the place of files on disk, such as an editor's unsaved buffers."""

import codecs
from collections.abc import Mapping
from pathlib import Path

from pdpdsl.base.diagnostics import Span
from pdpdsl.base.files import identity_of, normalized_text, read_text


class Overlay:
    """A file in the overlay need not exist on disk. Every other file is read from there."""

    def __init__(self, texts: Mapping[Path, str]) -> None:
        self._texts = {identity_of(path): text for path, text in texts.items()}

    def __bool__(self) -> bool:
        return bool(self._texts)

    def bytes_of(self, path: Path) -> bytes | None:
        """The text as a file would hold it. The byte-order mark overrules a table's `encoding` option."""
        text = self._texts.get(identity_of(path)) if self else None
        return None if text is None else codecs.BOM_UTF8 + text.encode("utf-8", "surrogatepass")

    def read_text(self, path: Path, named_at: Span) -> str:
        """Line ends and accents are normalised in the same way, whether the text is saved or not."""
        raw = self.bytes_of(path)
        return read_text(path, named_at) if raw is None else normalized_text(raw, str(path))


NO_OVERLAY = Overlay({})
