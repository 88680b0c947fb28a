"""Calls by address. They let each part of a run be compiled once, alone, and only if it is used.

The loop is compiled per problem, and calls a scheme's functions, or Python, through these.
"""

import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from fuo.compiled.jit import Array, compile_function, kernel, zeros
from fuo.compiled.random import generator

_SIGNATURE = types.uint32(types.uint64, types.int64, numba.typeof(generator(0)))
_GENERATOR = numba.typeof(np.random.default_rng(0))
_entries: list[Any] = []  # never emptied, so that every address stays valid


def image_of(value: tuple[Any, ...]) -> Array:
    """A NamedTuple of arrays as compiled code holds it. It is valid while those arrays live."""
    image = zeros(4096, "u1")
    _write_image(value, image)
    return image


@cache
def address_of(function: Callable[..., Any], kind: Any, on_disk: bool = True) -> int:
    """Where `call` finds `function(value, number, rng)`, for a value of this Numba type.

    Its code may be kept `on_disk` only if its module, with the imports, holds all that it runs.
    """
    read = _reader(kind)

    def entry(image: int, number: int, rng: Any) -> Any:
        return np.uint32(function(read(image), number, rng))

    entry.__module__ = function.__module__ if on_disk else "__main__"
    entry.__qualname__ = f"{function.__name__}-{zlib.crc32(str(kind).encode()):x}"
    compiled = compile_function(entry, no_cpython_wrapper=True)
    compiled.compile(_SIGNATURE.args)
    _entries.append(result := compiled.overloads[_SIGNATURE.args])
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


@intrinsic
def call(_: Any, address: Any, image: Any, number: Any, rng: Any) -> Any:
    """Call the function at an address from `address_of`, and pass on any exception.

    `rng` may be None for a function that draws nothing.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention, kinds = context.call_conv, (_SIGNATURE.return_type, _SIGNATURE.args)
        pointer = builder.inttoptr(arguments[0], convention.get_function_type(*kinds).as_pointer())
        lent = builder.bitcast(arguments[3], context.get_value_type(_SIGNATURE.args[2]))
        status, value = convention.call_function(builder, pointer, *kinds, [*arguments[1:3], lent])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return types.uint32(types.uint64, types.uint64, types.int64, rng), generate


@intrinsic
def call_python(_: Any, identity: Any, number: Any) -> Any:
    """`float(function(number))` for the live Python function with this `id`. Exceptions pass on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        argument = python.long_from_longlong(arguments[1])
        function = builder.inttoptr(arguments[0], python.pyobj)
        returned = python.call_function_objargs(function, [argument])
        python.decref(argument)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
            python.gil_release(lock)
            context.call_conv.return_exc(builder)
        value = python.float_as_double(returned)
        python.decref(returned)
        python.gil_release(lock)
        return value

    return types.float64(types.uint64, types.int64), generate


@intrinsic
def generator_at(_: Any, address: Any) -> Any:
    """The NumPy Generator whose `bit_generator.ctypes.bit_generator` is at this address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.inttoptr(arguments[0], cgutils.intp_t.as_pointer())
        rng = context.make_helper(builder, _GENERATOR)
        bits = context.make_helper(builder, types.NumPyRandomBitGeneratorType("bit_generator"))
        fields = "state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double"
        for place, field in enumerate(fields):  # as in NumPy's bitgen_t
            setattr(bits, field, builder.load(builder.gep(words, [cgutils.intp_t(place)])))
        rng.bit_generator = bits._getvalue()
        return rng._getvalue()

    return _GENERATOR(types.uint64), generate


@intrinsic
def read_only(_: Any, array: Any) -> Any:
    """A view that a user's compiled code can neither write to nor count references to."""
    kind = array.copy(readonly=True)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(kind)(context, builder, arguments[0])
        view.meminfo, view.parent = view.meminfo.type(None), view.parent.type(None)
        return view._getvalue()

    return kind(array), generate


@intrinsic
def close_gap(_: Any, array: Any, gap: Any, length: Any) -> Any:
    """`array[gap:length] = array[gap + 1 : length + 1]`, by C's memmove."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        to = builder.gep(data, [arguments[1]])
        start, moved = builder.gep(to, [cgutils.intp_t(1)]), builder.sub(arguments[2], arguments[1])
        cgutils.raw_memmove(builder, to, start, moved, array.dtype.bitwidth // 8)

    return types.void(array, types.int64, types.int64), generate


@kernel
def _write_image(value: Any, image: Array) -> None:
    _store(value, image)


@intrinsic
def _store(_: Any, value: Any, image: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        assert context.get_abi_sizeof(arguments[0].type) <= 4096
        data = context.make_array(image)(context, builder, arguments[1]).data
        builder.store(arguments[0], builder.bitcast(data, arguments[0].type.as_pointer()))

    return types.void(value, image), generate


def _reader(kind: Any) -> Any:
    @intrinsic
    def read(_: Any, image: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = builder.load(
                builder.inttoptr(arguments[0], ir.PointerType(context.get_value_type(kind)))
            )
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
            return value

        return kind(types.uint64), generate

    return read
