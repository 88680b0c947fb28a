"""The errors that fuo raises on purpose, which users see without a traceback, and its warnings."""

import os
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_PACKAGE = os.path.dirname(__file__) + os.sep
_held: ContextVar[set[str] | None] = ContextVar("held", default=None)


class FuoError(Exception):
    """Something went wrong, and the message says what."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows: the message alone, unless another error caused this one."""
        show = traceback.format_exception if self.__cause__ else traceback.format_exception_only
        return "".join(show(self)).splitlines()


class InputError(FuoError, ValueError):
    """A setting, a file or a fitness value cannot be used."""


class StoreError(FuoError):
    """A result store cannot be read or written."""


def warn(message: str) -> None:
    """A warning that points at the user's line, however deep in fuo it arises."""
    if (held := _held.get()) is not None:
        held.add(message)
        return
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def held_back() -> Iterator[set[str]]:
    """Collect what `warn` would say, for a worker to pass on to the user's process."""
    held: set[str] = set()
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)
