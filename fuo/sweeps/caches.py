"""Keeps a user's `functools.cache` from answering with the values of earlier code.

A worker starts with empty caches. A sweep in the user's own process must find the same values.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from fuo.fingerprint import fingerprint, is_own_cache

_filled_by: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


@contextmanager
def current_caches(reached: Iterable[Any], versions: list[Any]) -> Iterator[None]:
    """Empty each cache, unless a sweep of the same code, globals and `versions` used it last."""

    def state(cache: Any) -> str:
        return fingerprint(cache, cache.cache_info().misses, versions).local

    caches = [*filter(is_own_cache, reached)]
    for cache in [each for each in caches if _filled_by.get(each) != state(each)]:
        cache.cache_clear()
    try:
        yield
    finally:
        _filled_by.update({cache: state(cache) for cache in caches})
