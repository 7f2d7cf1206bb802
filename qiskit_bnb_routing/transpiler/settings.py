"""The caller's options, and what the surrounding pipeline lets a pass do."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from qiskit.transpiler import PassManagerConfig

from ..model.options import Options

_configured: ContextVar[Mapping[str, Any] | None] = ContextVar("bnb_options", default=None)
_translated: ContextVar[bool] = ContextVar("bnb_translated", default=True)


def configure(**options: Any) -> AbstractContextManager[None]:
    """Set options for the "bnb" stages and passes that are built inside a ``with`` block.

    Blocks nest, and the inner one wins. Each thread and each asyncio task sees only its own.

    Args:
        **options: As in docs/options.md.

    Raises:
        TypeError: An option is unknown, or of the wrong type.
        ValueError: An option has a value that is not allowed.
    """
    Options.from_keywords(**options)
    return _configuring(options)


@contextmanager
def _configuring(options: Mapping[str, Any]) -> Iterator[None]:
    token = _configured.set({**(_configured.get() or {}), **options})
    try:
        yield
    finally:
        _configured.reset(token)


@contextmanager
def untranslated() -> Iterator[None]:
    """Build stages for a pipeline with no translation and no optimization after them.

    They write the circuit's own gates and SWAPs, merge nothing, and report on that circuit.
    """
    token = _translated.set(False)
    try:
        yield
    finally:
        _translated.reset(token)


def will_be_translated() -> bool:
    return _translated.get()


def current_options(**overrides: Any) -> Options:
    """The options set by ``configure``, under any given here."""
    return Options.from_keywords(**{**(_configured.get() or {}), **overrides})


@dataclass(frozen=True)
class Settings:
    """The options of one pass, and the pipeline around it."""

    options: Options
    level: int = 2
    pipeline: PassManagerConfig | None = None
    """What ``transpile`` was asked for, if this pass is one of its stages."""
    translated: bool = True
    """False if the routed circuit is the finished one, so that its gates must stay as they are."""

    @property
    def in_pipeline(self) -> bool:
        return self.pipeline is not None

    @property
    def resynthesised(self) -> bool:
        """Whether a later stage resynthesises two-qubit blocks, and so merges SWAPs into gates."""
        if self.pipeline is None or not self.translated:
            return False
        return self.level >= 2 and self.pipeline.optimization_method in (None, "default")
