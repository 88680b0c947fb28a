"""Keeps a user's `functools.cache` from answering with the values of earlier code.

A worker starts with empty caches. A sweep in the user's own process must find the same values.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from fuo.fingerprint import fingerprint, is_own_cache

_filled_by: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()


@contextmanager
def current_caches(code: Any, reached: Iterable[Any]) -> Iterator[None]:
    """Empty each cache, unless a sweep of the same `code` and values was the last to use it.

    All of the sweep counts, since a cached method depends on the objects that it is given.
    """

    def states() -> dict[Any, Any]:
        sweep = fingerprint(code).local if caches else ""
        return {cache: (sweep, cache.cache_info()) for cache in caches}

    caches = [*filter(is_own_cache, reached)]
    for cache, state in states().items():
        if _filled_by.get(cache) != state:
            cache.cache_clear()
    try:
        yield
    finally:
        _filled_by.update(states())
