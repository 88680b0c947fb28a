"""The errors that fuo raises on purpose. Users see them without a traceback."""

import traceback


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
