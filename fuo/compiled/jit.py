"""How fuo compiles with Numba.

Compiled code allocates nothing, so it runs without reference counting, and it releases the GIL,
so that threads use all cores.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import caching, cgutils, compiler, errors, serialize, types
from numba.core.typing.templates import infer_global
from numba.extending import intrinsic, overload
from numpy.typing import DTypeLike, NDArray

from fuo.errors import FuoError
from fuo.files import cache_folder, write_whole

Array = NDArray[Any]
Record = Any  # a NumPy record: named numbers that Python and compiled code can both change
Records = Any  # an array of them
Index = Any  # a whole number, best unsigned: Numba then spares the check for a negative index
TypingError = errors.TypingError
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CACHE_LINE = 64
_PACKAGE = Path(__file__).parents[1]

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise FuoError("fuo cannot run without Numba's compiler: unset NUMBA_DISABLE_JIT")


def kernel(function: Function) -> Function:
    """Compile a function that Python and compiled code both call."""
    return compile_function(function, nogil=True, forceinline=True)


def inline(function: Function) -> Function:
    """Compile a function into its compiled callers. Python callers get the plain function."""
    return compiled_form(function)(function)


def compiled_form(plain: Callable[..., Any]) -> Callable[[Function], Function]:
    """Make compiled code inline the decorated function wherever it calls `plain`."""

    def register(function: Function) -> Function:
        dispatcher = compile_function(function, forceinline=True, no_cpython_wrapper=True)
        plain.__dict__["compiled"] = dispatcher  # Numba itself keeps only a weak reference
        infer_global(plain, types.Dispatcher(dispatcher))
        return function

    return register


def method(function: Function) -> Function:
    """Make `function(x, ...)`, in compiled code, run the NamedTuple x's method of that name."""

    def resolve(owner: Any, *_: Any) -> Any:
        return getattr(owner.instance_class, function.__name__)

    overload(function, jit_options={**_OPTIONS, "forceinline": True}, strict=False)(resolve)
    return function


@intrinsic
def local_copy(_: Any, original: Any) -> Any:
    """A copy of a record that nothing else can point to, so that it may live in registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once(builder, context.get_data_type(original))
        copy = builder.bitcast(room, arguments[0].type)
        cgutils.raw_memcpy(builder, copy, arguments[0], cgutils.intp_t(1), original.size)
        return copy

    return original(original), generate


@intrinsic
def overwrite(_: Any, target: Any, source: Any) -> Any:
    """Copy a record, or a row of an array, over another of the same type and size."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if isinstance(target, types.Record):
            cgutils.raw_memcpy(builder, *arguments, cgutils.intp_t(1), target.size)
        else:
            to, start = (context.make_array(target)(context, builder, a) for a in arguments)
            size = context.get_abi_sizeof(context.get_data_type(target.dtype))
            _copy_bytes(builder, to.data, start.data, builder.mul(to.nitems, cgutils.intp_t(size)))

    return types.void(target, target), generate


def _copy_bytes(builder: Any, to: Any, start: Any, size: Any) -> None:
    """The paper's genomes have 16 to 32 bytes: two overlapping moves cost less than a call."""
    half = cgutils.intp_t(16)
    rest = builder.sub(size, half)
    with builder.if_else(builder.icmp_unsigned("<=", rest, half)) as (short, long):
        with short:
            for offset in (0, rest):
                ends = (cgutils.pointer_add(builder, pointer, offset) for pointer in (to, start))
                cgutils.raw_memcpy(builder, *ends, half, 1)
        with long:
            cgutils.raw_memcpy(builder, to, start, size, 1)


@intrinsic
def either(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` without a branch, for a condition that cannot be guessed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return yes(types.boolean, yes, yes), generate


def zeros(shape: int | tuple[int, int], dtype: DTypeLike) -> Array:
    """Zeros on cache lines of their own, so that runs on two cores never slow each other."""
    size = (shape if isinstance(shape, int) else shape[0] * shape[1]) * np.dtype(dtype).itemsize
    block = np.zeros(size + 4 * _CACHE_LINE, np.uint8)
    start = 2 * _CACHE_LINE - block.__array_interface__["data"][0] % _CACHE_LINE
    return block[start : start + size].view(dtype).reshape(shape)


def layout(**fields: DTypeLike) -> np.dtype[Any]:
    """The type of a record with these fields."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def record(dtype: np.dtype[Any], **values: Any) -> Record:
    """A new record; fields that are not given are zero."""
    new = zeros(1, dtype)[0]
    for field, value in values.items():
        new[field] = value
    return new


def compile_function(function: Function, **options: bool) -> Any:
    """A Numba dispatcher with fuo's options and fuo's cache."""
    dispatcher = numba.njit(**_OPTIONS, **options)(function)  # type: ignore[call-overload]
    dispatcher._cache = _DiskCache(function)
    return dispatcher


def _stamp(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = file.stat()
        return status.st_size, status.st_mtime_ns
    return None


_AT_IMPORT = {file: _stamp(file) for file in _PACKAGE.rglob("*.py")}


@cache
def _source(module: str) -> tuple[Path | None, bytes, list[str]]:
    """A module's file, its text, and the modules of fuo that it takes names from as it loads."""
    path = _PACKAGE.parent.joinpath(*module.split("."))
    file = next(filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py")), None)
    text = file.read_text("utf-8") if file else ""
    imported = []
    for origin, names in re.findall(r"^from (fuo[\w.]*) import (\([^)]*|.*)", text, re.M):
        imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
    return file, text.encode(), imported


@cache
def _digest(module: str) -> tuple[str, list[Path]]:
    """Of all the files that a module can compile in. Numba's own cache misses edits to a callee."""
    reached = [module]
    for each in reached:
        reached += sorted(set(_source(each)[2]) - set(reached))
    files, texts, _ = zip(*map(_source, reached), strict=True)
    return hashlib.sha256(b"".join(texts)).hexdigest(), [file for file in files if file]


def _classes_in(kinds: Any) -> Iterator[type]:
    """The NamedTuples among these types of Numba's, at any depth."""
    for kind in kinds:
        if isinstance(kind, types.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, types.BaseTuple):
            yield from _classes_in(kind)


@cache
def _say_that_it_compiles() -> None:
    logging.getLogger("fuo").warning("fuo is compiling for a few seconds; later runs reuse this.")


class _DiskCache(caching.NullCache):
    """A file per compiled signature, so processes can share it. Any failure means compiling."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        classes = [*_classes_in(signature)]
        modules = [self._module, *(c.__module__ for c in classes)]
        if not all(module.startswith("fuo.") for module in modules):
            return None  # code from outside the package can change without our noticing
        digests, files = zip(*map(_digest, dict.fromkeys(modules)), strict=True)
        if any(_stamp(file) != _AT_IMPORT.get(file) for file in set().union(*files)):
            return None  # edited since fuo was imported, so the text may not be the code that runs
        versions = numba.__version__, np.__version__, sys.version, codegen.magic_tuple()
        key = f"{versions} {signature} {classes} {digests}"
        root = Path(os.environ.get("FUO_COMPILED") or cache_folder() / "compiled")
        return root / f"{self._module}.{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            if path := self._path(signature, context.codegen()):
                if not path.exists():
                    _say_that_it_compiles()
                content = path.read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            path = self._path(signature, result.codegen)
            if path and not result.library.has_dynamic_globals:
                content = serialize.dumps(result._reduce())
                write_whole(path, hashlib.sha256(content).digest() + content)
