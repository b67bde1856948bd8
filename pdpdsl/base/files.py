"""Reading text in any common encoding, and writing files atomically."""

import codecs
import errno
import os
import re
import secrets
import shutil
import stat
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from pdpdsl.base.diagnostics import Span, fault, suggestion

SPEC_BYTES = 10_000_000

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WESTERN = "windows-1252"
# What other encodings look like when they are read as the Western one.
NOT_WESTERN = re.compile(
    r"""[^\0-\xa0]{3} | (?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])    # words of accents only: Cyrillic, Korean
      | [Â-ß][\xa1-¿] | Ã[^\0-\x7fÀ-ÿ] | â[€‚]          # UTF-8 among the rest
      | [ƒ†‡ˆ‰˜¤¦¨¬¯¸¶šž]                                 # rare in the West: DOS, Mac, East Asia
      | [¡-¬±-³¹¼-¿‚„“”…](?<=[A-Za-z].)[A-Za-zÀ-ÿ]         # a sign inside a word: Central Europe
      | [£¥][a-zà-ÿ] | [a-z][ŠŽŸŒÀ-ÖØ-Þ]                # a sign or a capital where a letter should be
    """,
    re.VERBOSE,
)


def identity_of(path: Path) -> str:
    """The file's real path, which is the same for every way to name it."""
    return os.path.realpath(str(path).replace("\0", ""))


def read_bytes(path: Path, named_at: Span, limit: int = SPEC_BYTES) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            hint = "it is a folder: name a file in it" if stat.S_ISDIR(status.st_mode) else None
            raise fault("unreadable-file", f"`{path}` is not a file", named_at, hint)
        if status.st_size > limit:
            raise fault(
                "too-large", f"`{path}` has {status.st_size:,} bytes, and the limit is {limit:,}", named_at
            )
        return path.read_bytes()
    except FileNotFoundError:
        hint = suggestion(path.name, (other.name for other in path.parent.glob("*")))
        if "\\" in path.name:
            hint = "write `/` between folders, which works on every system"
        raise fault("missing-file", f"there is no file `{path}`", named_at, hint) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise fault("unreadable-file", f"cannot read `{path}`: {reason}", named_at) from None


def read_text(path: Path, named_at: Span) -> str:
    """A file's text, with plain line ends and each accented letter in one form."""
    return normalized_text(read_bytes(path, named_at), str(path))


def normalized_text(raw: bytes, name: str) -> str:
    text, _ = decode(raw, name, None, "save it again as UTF-8")
    return unicodedata.normalize("NFC", text)


def decode(raw: bytes, name: str, encoding: str | None, hint: str) -> tuple[str, Span | None]:
    """The text with plain line ends and, if its code page was guessed, the first place that shows it."""
    encoding = _marked_encoding(raw) or encoding or _unmarked_utf16(raw)
    guessed_at = None
    try:
        text = _plain(raw.decode(encoding or "utf-8"))
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        western = None if encoding else _western_text(raw)
        shown_as = "utf-8" if encoding is None or not start else encoding
        offset = len(_plain(raw[:start].decode(shown_as, "replace")))
        guessed_at = span_at(name, western or _plain(raw.decode(shown_as, "replace")), offset)
        if western is None:
            raise fault(
                "encoding", f"this is not {(encoding or 'utf-8').upper()} text", guessed_at, hint
            ) from None
        text = western
    if "\0" in text:
        raise fault("encoding", "this file holds more than text", span_at(name, text, text.index("\0")), hint)
    return text, guessed_at


def span_at(name: str, text: str, offset: int, length: int = 1, line: int | None = None) -> Span:
    """A place in a text. Passing its `line` saves counting the lines above."""
    start = text.rfind("\n", 0, offset) + 1
    end = text.find("\n", offset)
    excerpt = text[start:] if end < 0 else text[start:end]
    return Span(name, line or text.count("\n", 0, start) + 1, offset - start + 1, max(length, 1), excerpt)


def _marked_encoding(raw: bytes) -> str | None:
    return next((name for mark, name in MARKED_ENCODINGS.items() if raw.startswith(mark)), None)


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16, every other byte of digits, spaces and plain letters is zero."""
    sample = raw[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) <= len(sample) // 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _western_text(raw: bytes) -> str | None:
    try:
        text = raw.decode(WESTERN)
    except UnicodeDecodeError:
        return None
    return None if NOT_WESTERN.search(text) else _plain(text)


def _plain(text: str) -> str:
    """Without byte-order marks and the Ctrl-Z of DOS at its ends, and with one kind of line end."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def resolved(path: Path) -> Path:
    """The path with its links followed. It need not exist. A loop of links raises OSError."""
    with suppress(FileNotFoundError, NotADirectoryError):
        path.stat()
    return Path(os.path.realpath(path))


def check_not_among(path: Path, inputs: Iterable[Path], reason: str = "the spec reads that file") -> None:
    for other in inputs:
        try:
            same = path.samefile(other)
        except (OSError, ValueError):  # one of them is no file
            continue
        if same:
            raise ValueError(f"cannot write `{path}`: {reason}, and it would be lost")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` once the block has ended without an error."""
    with ExitStack() as tidying, _blamed_on(path):
        target = resolved(path)
        draft = _draft_of(target, tidying)
        yield draft
        _finish(draft, target)
        draft.replace(target)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_together(contents: Iterable[tuple[Path, bytes]], stale: Iterable[Path] = ()) -> None:
    """Write files that belong together and remove the `stale` ones, or else leave all as it was.

    The old files leave before any new one comes, so that not even a power cut can mix the two.
    The first of `contents` is the last to leave and the first to come.
    """
    with ExitStack() as tidying:
        drafts = {}
        for path, content in contents:
            with _blamed_on(path):
                target = resolved(path)
                drafts[target] = draft = _draft_of(target, tidying)
                draft.write_bytes(content)
                _finish(draft, target)
        old = []
        with ExitStack() as undoing:
            for path in filter(Path.exists, (*stale, *reversed(drafts))):
                with _blamed_on(path):
                    old.append(path.replace(_hidden_beside(path)))
                undoing.callback(old[-1].replace, path)
            for target, draft in drafts.items():
                with _blamed_on(target):
                    draft.replace(target)
                undoing.callback(target.unlink)
            undoing.pop_all()
        for extra in old:
            tidying.callback(_quietly, extra.unlink)


def _draft_of(target: Path, tidying: ExitStack) -> Path:
    """Afterwards the draft goes if it is still there, and so do the folders made for it if they are empty."""
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    for folder in reversed(target.parents):
        if not folder.exists():
            tidying.callback(_quietly, folder.rmdir)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden_beside(target)
    tidying.callback(_quietly, draft.unlink)
    return draft


def _hidden_beside(path: Path) -> Path:
    """A hidden name in the same folder. It keeps the ending, by which some writers choose the format."""
    return path.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")


def _finish(draft: Path, target: Path) -> None:
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    if target.is_file():
        shutil.copymode(target, draft)


def _quietly(remove: Callable[[], None]) -> None:
    with suppress(OSError):
        remove()


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    """An error names the file that was asked for, and not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
