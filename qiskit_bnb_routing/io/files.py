"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import shutil
from pathlib import Path
from typing import Final
from uuid import uuid4

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTAINERS: Final = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "a rich-text document",
}
_INVISIBLE: Final = re.compile("[\ufeff\u200b\x1a]")
_ODD_SPACES: Final = re.compile("[\u00a0\u2007\u2009\u202f\u3000\f\v]")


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


def decode(data: bytes) -> str:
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
    if not text.strip():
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
