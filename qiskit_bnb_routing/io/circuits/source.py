"""What OpenQASM 2 and 3 both need before Qiskit parses them. Line numbers stay as they are."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Final

from ..files import decode, read_bytes
from .own_gates import is_taken

_STANDARD_INCLUDES: Final = ("qelib1.inc", "stdgates.inc")
_MOST_INCLUDES: Final = 200
"""Ends a cycle of includes, and files that double at each level."""
_STRING: Final = r""""[^"\n]*"|'[^'\n]*'"""
_STRING_OR_COMMENT: Final = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_INCLUDE: Final = re.compile(rf"\binclude\s*({_STRING})\s*;")


def without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or " " + _newlines(found[0]), text)


def with_includes(code: str, folder: Path, included: list[Path]) -> str:
    """Puts each included file on the line that names it, and adds its path to ``included``."""

    def content(statement: re.Match[str]) -> str:
        name = statement[1][1:-1]
        if name in _STANDARD_INCLUDES:
            return statement[0]
        path = folder / name
        if not path.is_file():
            raise ValueError(f"there is no file {path} to include")
        if len(included) == _MOST_INCLUDES:
            raise ValueError(
                f"too many includes, as if {name} included itself; the limit is {_MOST_INCLUDES}"
            )
        included.append(path)
        try:
            inner = without_comments(decode(read_bytes(path), may_be_empty=True))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        return with_includes(inner, folder, included).replace("\n", " ") + _newlines(statement[0])

    return _INCLUDE.sub(content, code)


def with_free_gate_names(code: str) -> str:
    """Adds underscores to each gate that is defined under a name that Qiskit knows.

    Qiskit goes by such names even while it parses, as when it puts a control on a gate.
    """
    new_names = {}
    for name in filter(is_taken, dict.fromkeys(re.findall(r"\bgate\s+(\w+)", code))):
        new_names[name] = f"{name}_"
        while re.search(rf"\b{new_names[name]}\b", code):
            new_names[name] += "_"
    if not new_names:
        return code
    words = rf"{_STRING}|\b(?:{'|'.join(new_names)})\b"
    return re.sub(words, lambda word: new_names.get(word[0], word[0]), code)


def _newlines(text: str) -> str:
    return "\n" * text.count("\n")
