"""The user's code and data as they are now, packed for a worker on this machine or another."""

import gc
import pickle
import random
import secrets
import sys
import threading
from typing import Any

import numpy as np

from fuo.errors import InputError, warn
from fuo.fingerprint import fingerprint, is_own_cache
from fuo.functions import dumps

_THIS_PROCESS = secrets.token_hex(8)
_OWN_NOISE = (
    "Your code draws from a random generator of its own. Each worker reseeds its copy, lest all "
    "draw the same numbers, so these results cannot be repeated. Draw from the argument `rng` "
    "instead, which is the run's own seeded generator. A fitness function may require it too."
)


def pack(content: Any, code: Any) -> bytes:
    """`content` for a `Parcel`. `code` is the part of it that the user has written."""
    read = fingerprint(code)
    imported = {name: sys.modules[name] for name in read.imported}
    try:
        return dumps((content, code, imported, _THIS_PROCESS), read.modules)
    except Exception as error:
        raise InputError(
            f"the function cannot be sent to other processes ({error}): use jobs=1"
        ) from error


class Parcel:
    """In a worker: the `content` that was packed."""

    def __init__(self, packed: bytes) -> None:
        self.content, self._code, imported, sender = pickle.loads(packed)
        self._apart = sender != _THIS_PROCESS  # a dask worker may be a thread of the user's process
        if self._apart:
            sys.modules.update(imported)  # for an import inside a function to find
        self._generators: dict[Any, bytes | None] = {}  # each with its state, until it is reseeded
        self._searches, self._lock = 3 if self._code else 0, threading.Lock()
        self.watch_noise()

    def watch_noise(self) -> None:
        """Reseed any generator of the user's that has been drawn from, and say so.

        Every worker starts with a copy of its state. One that only serves as a seed is left alone.
        """
        with self._lock:
            for generator, state in self._generators.items():
                if state is not None and state != _state(generator):
                    _reseed(generator)
                    self._generators[generator] = None
                    warn(_OWN_NOISE)
            if self._searches:  # not just once, since the first evaluation may create one
                self._searches -= 1
                if self._apart:  # a module that each worker imports may seed the global generators
                    np.random.seed()
                    random.seed()
                for generator in _generators_in(self._code):
                    self._generators.setdefault(generator, _state(generator))


def _generators_in(code: Any) -> list[Any]:
    reached = fingerprint(code).reached
    if caches := [*filter(is_own_cache, reached)]:
        reached += fingerprint(gc.get_referents(*caches)).reached  # the values that they keep
    kinds = np.random.BitGenerator, random.Random
    return [x for x in reached if isinstance(x, kinds) and not isinstance(x, random.SystemRandom)]


def _state(generator: Any) -> bytes:
    is_pythons = isinstance(generator, random.Random)
    return pickle.dumps(generator.getstate() if is_pythons else generator.state)


def _reseed(generator: Any) -> None:
    if isinstance(generator, random.Random):
        generator.seed()
    else:
        generator.state = type(generator)().state
