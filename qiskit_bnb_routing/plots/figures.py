"""What all plots share."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Final

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from ..io.files import PathLike, check_writable, write_whole

BLUE: Final = "#1f5fa8"
GREY: Final = "#b4b9c0"
GREEN: Final = "#9bd3ae"
ORANGE: Final = "#fcc56a"
RED: Final = "#d1342f"


class NotebookFigure(Figure):
    """Shows in a notebook without pyplot, whose global state and windows a library should avoid."""

    def _repr_png_(self) -> bytes:
        return _render(self, "png")


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure(figsize=(width, height), dpi=100, layout="constrained")


def _render(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format)
    return buffer.getvalue()


def check_picture_path(path: PathLike) -> None:
    check_writable(path)
    if Path(path).suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"cannot tell the picture format of {path}: end it in .png, .svg or .pdf")


def save_figure(figure: Figure, path: PathLike) -> None:
    write_whole(path, _render(figure, Path(path).suffix[1:].lower()))
