"""Redirected standard output and error: always UTF-8, and a full disk does not interrupt the work."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from pdpdsl.cli.exits import Exit


class _Redirected(io.FileIO):
    """A stream that discards everything after its first failed write, so the file has no gap in it."""

    failure: OSError | None = None

    def write(self, content: Any, /) -> int:
        if self.failure is None:
            try:
                return super().write(content)
            except BrokenPipeError:  # the reader has had enough, which ends a command quietly
                raise
            except OSError as error:
                self.failure = error
        return len(content)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """The command fails at its end if some of its output was lost."""
    sys.stdout, sys.stderr = _guarded(sys.stdout), _guarded(sys.stderr)
    try:
        yield
    except SystemExit:
        if failure := output_failure():
            print(f"error: cannot write to standard output: {failure.strerror}", file=sys.stderr)
            raise SystemExit(Exit.USAGE) from None
        raise


def output_failure() -> OSError | None:
    file = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    if not isinstance(file, _Redirected):
        return None
    with suppress(BrokenPipeError):
        sys.stdout.flush()
    return file.failure


def _guarded(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper) or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")  # a label may not fit the terminal's encoding
        return stream
    file = io.BufferedWriter(_Redirected(stream.fileno(), "w", closefd=False))
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(file, "utf-8", "backslashreplace", line_buffering=by_line)
