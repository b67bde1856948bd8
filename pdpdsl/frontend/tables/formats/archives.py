"""A table file inside a compressed one."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from typing import Any

from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.formats.sheets import Request

ZIP_SIGNATURE = b"PK\x03\x04"
OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


def unpacked(raw: bytes, request: Request) -> bytes:
    """The content of a gzip, bzip2 or xz file, or of a zip file of one table. Any other stays as it is."""
    opener = next((opener for signature, opener in OPENERS.items() if re.match(signature, raw)), None)
    if opener is None:
        if not raw.startswith(ZIP_SIGNATURE):
            return raw
        with request.reporting_damage():
            archive = zipfile.ZipFile(io.BytesIO(raw))
        names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX/", name)]
        if len(names) != 1 or names[0].endswith(".xml"):
            return raw
    with (
        request.reporting_damage("compressed file", "fetch it or pack it again"),
        opener(io.BytesIO(raw)) if opener else archive.open(names[0]) as stream,
    ):
        content: bytes = stream.read(limits.FILE_BYTES + 1)
    if len(content) > limits.FILE_BYTES:
        message = f"`{request.path}` has more than the limit of {limits.FILE_BYTES:,} bytes when unpacked"
        raise fault("too-large", message, request.named_at)
    return content
