"""Users' functions: checking them, naming them, and sending them to other processes."""

import inspect
import io
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from functools import cached_property, lru_cache
from types import ModuleType
from typing import IO, Any
from weakref import WeakKeyDictionary

import cloudpickle
from numba.extending import is_jitted

from fuo.errors import InputError
from fuo.fingerprint import fingerprint, is_own_cache

_registry = threading.RLock()  # cloudpickle has one list of modules for all threads
_dumping = ContextVar("dumping", default=False)
_is_copy: WeakKeyDictionary[type, bool] = WeakKeyDictionary()  # of the classes pickled by value


def callable_(name: str, function: Any, *arguments: str) -> Any:
    """A function, or anything else that can be called, with these arguments."""
    if not callable(function):
        raise InputError(f"{name} must be callable, not {repr(function)[:100]}")
    source = function.py_func if is_jitted(function) else function
    if inspect.isfunction(source):  # of other callables, only a call can tell
        signature = inspect.signature(source, follow_wrapped=False)
        try:
            signature.bind(*arguments)
        except TypeError:
            raise InputError(
                f"{name} must take ({', '.join(arguments)}), not {signature}"
            ) from None
    return function


def rng_parameter(function: Any) -> inspect.Parameter | None:
    """A function's required argument `rng`, if it has one after its first."""
    function = function.py_func if is_jitted(function) else function
    try:
        signature = inspect.signature(function, follow_wrapped=False)
        parameters = [*signature.parameters.values()]
    except (TypeError, ValueError):  # not all callables have a signature
        parameters = []
    for each in parameters[1:]:
        if each.name == "rng":
            return each if each.default is each.empty else None
    passes_on = not parameters or any(each.kind is each.VAR_KEYWORD for each in parameters)
    wrapped = getattr(function, "__wrapped__", None)  # as under a decorator
    return rng_parameter(wrapped) if wrapped is not None and passes_on else None


def name_of(function: Any) -> str:
    """What to call a function, a partial or a callable object in messages."""
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__))


def dumps(thing: Any, own: Sequence[ModuleType] = ()) -> bytes:
    """A pickle that holds the code of `__main__` and of the user's `own` modules as it is now.

    Another process would import what is on disk, which may be older or newer, or not there.
    """
    with _registry, ExitStack() as stack:
        stack.callback(_dumping.reset, _dumping.set(True))
        for module in own:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        file = io.BytesIO()
        Pickler(file, own).dump(thing)
        return file.getvalue()


def reduce_by_value(build: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """A `__reduce__` for `build(*arguments)` with which plain pickle does what `dumps` does."""
    if _dumping.get():
        return build, arguments
    return _rebuild, (build, dumps(arguments, fingerprint(*arguments).modules))


def _rebuild(build: Callable[..., Any], arguments: bytes) -> Any:
    return build(*pickle.loads(arguments))


class Pickler(cloudpickle.Pickler):
    """Copies what cloudpickle would refuse, look up by name, or mix up with an earlier copy."""

    def __init__(self, file: IO[bytes], own: Sequence[ModuleType] = ()) -> None:
        super().__init__(file)
        self._own = {id(module): _Globals(module.__name__) for module in own}
        self.globals_ref.update({id(vars(module)): self._own[id(module)] for module in own})

    def reducer_override(self, thing: Any) -> Any:
        if id(thing) in self._own:  # filled last, since modules may import each other
            content = {name: value for name, value in vars(thing).items() if name != "__builtins__"}
            return _same, (self._own[id(thing)].module,), content, None, None, _fill_module
        if type(thing) is _EmptyModule:
            return ModuleType, (thing.__name__,)
        if type(thing) is cached_property:  # before Python 3.12 it holds a lock
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        if is_own_cache(thing) and not _goes_by_name(thing):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if is_jitted(thing):  # Numba reuses the machine code of any copy with the same uuid
            states = thing._reduce_states() | {"uuid": fingerprint(thing).digest}
            return _jitted, (type(thing), states)
        recipe = super().reducer_override(thing)
        if isinstance(thing, type) and recipe is not NotImplemented and len(recipe) == 6:
            _is_copy.setdefault(thing, False)
            make, arguments, state, _, _, fill = recipe
            return make, arguments, (fill, state), None, None, _fill_copy
        return recipe


class _EmptyModule(ModuleType):
    """Is unpickled as a plain module that has only its name."""


class _Globals(dict[str, Any]):
    """Is unpickled as the namespace of a module's copy, so that it and its functions share one."""

    def __init__(self, name: str) -> None:
        self.module = _EmptyModule(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return vars, (self.module,), None, None, iter(self.items())


def _same(module: ModuleType) -> ModuleType:
    return module


def _fill_module(module: ModuleType, content: dict[str, Any]) -> None:
    vars(module).update(content)


def _goes_by_name(wrapper: Any) -> bool:
    """Whether a decorated function is an attribute of a module that the receiver will import."""
    module = getattr(wrapper, "__module__", None) or "__main__"
    copied = "__main__", *cloudpickle.list_registry_pickle_by_value()
    named = getattr(sys.modules.get(module), getattr(wrapper, "__name__", ""), None) is wrapper
    return named and module not in copied


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _jitted(kind: Any, states: dict[str, Any]) -> Any:
    return kind._rebuild(**states)


def _fill_copy(kind: type, recipe: tuple[Callable[..., Any], Any]) -> None:
    """Where a class came from, cloudpickle finds the class itself, which must stay as it is."""
    fill, state = recipe
    if _is_copy.setdefault(kind, True):
        fill(kind, state)
