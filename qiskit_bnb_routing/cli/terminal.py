"""Messages and live displays. They go to stderr, so that stdout holds only results."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn
from rich.text import Text

from ..support.display import printable


def reason(error: BaseException) -> str:
    """An error in the words that the command prints."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, BrokenExecutor):
        return "a worker process died, perhaps for lack of memory"
    if isinstance(error, MemoryError):
        return "out of memory"
    # Qiskit's errors put quotes around their text, and keep it plain in `message`.
    if message := getattr(error, "message", None):
        return str(message)
    if isinstance(error, ValueError | TypeError | RuntimeError | ImportError | OSError):
        return str(error) or type(error).__name__
    return f"{type(error).__name__}: {error}"


def say(kind: str, message: str) -> None:
    print(f"qiskit-bnb: {kind}: {printable(' '.join(message.split()))}", file=sys.stderr)


def emit(text: str) -> None:
    """Prints a file's content. It is UTF-8, whatever code page Windows gives a pipe."""
    if not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(text)
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def show(result: RenderableType, *, stderr: bool = False) -> None:
    """Fits a terminal's width. A file or a pipe gets whole lines, unless COLUMNS is set."""
    console = Console(stderr=stderr, highlight=False)
    if not console.is_terminal and "COLUMNS" not in os.environ:
        console.width = 100_000
    console.print(result)


@contextmanager
def progress_bars(first_stage: str) -> Iterator[Callable[[str, int, int], None]]:
    """Yields an ``on_progress`` callback that keeps one bar per stage, on a terminal.

    The first shows at once, since loading Qiskit takes seconds.
    """
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bars = Progress(*columns, console=console, transient=True, refresh_per_second=4)
    stages: dict[str, TaskID] = {first_stage: bars.add_task(first_stage, total=None)}

    def update(stage: str, done: int, total: int) -> None:
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done, total=total)

    if console.is_terminal:
        with bars:
            yield update
    else:
        yield update


class SearchWatch:
    """A search's ``progress`` callback. It feeds the live line, and ends the search on Ctrl-C."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._figures = "looking for a first routing"
        self._interrupted = False

    def __call__(self, best: float, lower_bound: float, nodes: int) -> None:
        from ..model.errors import StopSearch

        self._figures = f"best {best:.6g}   bound {lower_bound:.6g}   {nodes:,} nodes"
        if self._interrupted:
            raise StopSearch

    def __rich__(self) -> Text:
        hint = "stopping; Ctrl-C again to quit" if self._interrupted else "Ctrl-C keeps the best"
        seconds = time.perf_counter() - self._started
        line = Text.assemble(f"{self._figures}   {seconds:.1f} s   ", (hint, "dim"))
        line.no_wrap, line.overflow = True, "ellipsis"
        return line

    def interrupt(self, *_: object) -> None:
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True


@contextmanager
def _catching_ctrl_c(handler: Callable[..., None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def watched_search() -> Iterator[SearchWatch]:
    watch, console = SearchWatch(), Console(stderr=True)
    with _catching_ctrl_c(watch.interrupt):
        if console.is_terminal:
            with Live(watch, console=console, transient=True, refresh_per_second=8):
                yield watch
        else:
            yield watch
