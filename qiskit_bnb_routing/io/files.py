"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import shutil
import zlib
from pathlib import Path
from typing import IO, Final
from uuid import uuid4

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES: Final = 2**29
"""Room for the most operations that the search takes, at 25 bytes each."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS: Final = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"{\\rtf": "a rich-text document",
}
_INVISIBLE: Final = re.compile("[\ufeff\u200b\x1a]")
_ODD_SPACES: Final = re.compile("[\u00a0\u2007\u2009\u202f\u3000\f\v]")


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    with Path(path).open("rb") as file:
        return read_stream(file, str(path))


def read_stream(stream: IO[bytes], name: str) -> bytes:
    data = _within_limit(stream, name)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{name}: this gzip archive is damaged: {error}") from None


def _within_limit(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**20):
        content.write(piece)
        if content.tell() > MAX_FILE_BYTES:
            raise ValueError(f"{name} is too large; the limit is {MAX_FILE_BYTES >> 20} MiB")
    return content.getvalue()


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Our formats start with ASCII, which unmarked UTF-16 pads with a zero byte.
    if len(data) >= 4 and data[1] == data[3] == 0 and data[0]:
        return "utf-16-le"
    if len(data) >= 4 and data[0] == data[2] == 0 and data[1]:
        return "utf-16-be"
    return "utf-8"


def decode(data: bytes, *, may_be_empty: bool = False) -> str:
    """The text of a file, with plain spaces and newlines.

    Bytes of a legacy code page become U+FFFD. That is harmless in comments and headers, and the
    parser of any other place refuses it, so no code page has to be guessed.
    """
    for magic, kind in _CONTAINERS.items():
        if data.startswith(magic):
            raise ValueError(f"this is {kind}: save it as plain text")
    text = data.decode(_encoding(data), errors="replace").rstrip("\0")
    if "\0" in text:
        raise ValueError("this is a binary file, not text")
    text = _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text))
    if not text.strip() and not may_be_empty:
        raise ValueError("the file is empty")
    return re.sub("\r+\n|\r", "\n", text)


def check_writable(path: PathLike) -> None:
    """Fails now, so that a long search is not lost to a mistyped path."""
    path = Path(path)
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Writes a draft beside ``path`` and renames it, so that a failure leaves what was there."""
    check_writable(path)
    data = content.encode() if isinstance(content, str) else content
    if Path(path).exists() and not Path(path).is_file():
        # A pipe or a device, such as /dev/stdout, must be written to and never replaced.
        Path(path).write_bytes(data)
        return
    final = Path(path).resolve()
    draft = final.with_name(f".{uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    finally:
        draft.unlink(missing_ok=True)
