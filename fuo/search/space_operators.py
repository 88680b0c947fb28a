"""The compiled operators of the spaces, and their call to a user's function.

They call it through its address, so the loop is compiled once per space, not once per function.
"""

import math
import threading
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, is_jitted

from fuo.compiled.jit import Array, Record, kernel
from fuo.compiled.random import below, uniform, word
from fuo.engine.problem import Fitnesses, Parents
from fuo.problems import permutations as orders

_ONE = np.uint64(1)


class BitOperators(NamedTuple):
    address: int
    standard: bool = False

    def create(self, child: Array, rng: Record) -> None:
        for i in range(len(child)):
            child[i] = uniform(rng) < 0.5

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        first, second = parents
        for start in range(0, len(child), 64):
            coins = word(rng)
            for i in range(start, min(start + 64, len(child))):
                child[i] = first[i] ^ ((first[i] ^ second[i]) & (coins & _ONE == _ONE))
                coins >>= _ONE

    def mutate(self, child: Array, rng: Record) -> None:
        if not self.standard:
            i = below(rng, len(child))
            child[i] = not child[i]
            return
        at = _gap(len(child), rng)
        while at >= len(child):  # no bit would flip
            at = _gap(len(child), rng)
        while at < len(child):
            child[at] = not child[at]
            at += 1 + _gap(len(child), rng)

    def evaluate(self, child: Array) -> float:
        return _call(self.address, child)


@kernel
def _gap(n: int, rng: Record) -> int:
    """How many bits stay as they are before the next one flips, if each flips with chance 1/n."""
    return 0 if n == 1 else int(math.log1p(-uniform(rng)) / math.log1p(-1 / n))


class OrderOperators(NamedTuple):
    address: int
    two_opt: bool
    position: Array

    create, cross, mutate = orders.create, orders.cross, orders.mutate  # type: ignore[misc]

    def evaluate(self, child: Array) -> float:
        return _call(self.address, child)


class BoxOperators(NamedTuple):
    address: int
    low: Array
    high: Array
    scales: int = 24  # the finest mutation of a coordinate is 2^-23 of its range

    def create(self, child: Array, rng: Record) -> None:
        for d in range(len(child)):
            child[d] = min(self.low[d] + uniform(rng) * (self.high[d] - self.low[d]), self.high[d])

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        first, second = parents
        if uniform(rng) < 0.5:
            for d in range(len(child)):
                child[d] = first[d] if uniform(rng) < 0.5 else second[d]
        else:
            along = 2 * uniform(rng) - 0.5  # past both parents, lest the population shrink
            for d in range(len(child)):
                point = first[d] + along * (second[d] - first[d])
                child[d] = min(max(point, self.low[d]), self.high[d])

    def mutate(self, child: Array, rng: Record) -> None:
        d = below(rng, len(child))
        halvings = below(rng, 1 + below(rng, self.scales))  # few are likelier than many
        step = (2 * uniform(rng) - 1) * (self.high[d] - self.low[d]) / (1 << np.int64(halvings))
        child[d] = min(max(child[d] + step, self.low[d]), self.high[d])

    def evaluate(self, child: Array) -> float:
        return _call(self.address, child)


class IntegerOperators(NamedTuple):
    address: int
    low: Array
    high: Array
    movable: Array  # the coordinates that have more than one value

    def create(self, child: Array, rng: Record) -> None:
        for d in range(len(child)):
            child[d] = _between(self.low[d], self.high[d], rng)

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        first, second = parents
        for d in range(len(child)):
            child[d] = first[d] if uniform(rng) < 0.5 else second[d]

    def mutate(self, child: Array, rng: Record) -> None:
        if len(self.movable) == 0:
            return
        d = self.movable[below(rng, len(self.movable))]
        width, now = self.high[d] - self.low[d], child[d]
        reach = width >> np.int64(below(rng, math.frexp(float(width))[1]))  # 1 at the least
        other = _between(max(self.low[d], now - reach), min(self.high[d], now + reach) - 1, rng)
        child[d] = other + (other >= now)

    def evaluate(self, child: Array) -> float:
        return _call(self.address, child)


@kernel
def _between(low: int, high: int, rng: Record) -> Any:
    """One of `low` to `high`, which may be too far apart for `below`."""
    return low + np.int64(word(rng) % np.uint64(high - low + 1))


@intrinsic
def _call(_: Any, address: Any, genome: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(genome)(context, builder, arguments[1])
        data = builder.bitcast(array.data, context.get_value_type(types.voidptr))
        shape = ir.FunctionType(ir.DoubleType(), [data.type, array.nitems.type])
        function = builder.inttoptr(arguments[0], shape.as_pointer())
        return builder.call(function, [data, array.nitems])

    return types.float64(address, genome), generate


_wrappers: dict[tuple[Any, ...], Any] = {}  # never emptied, so that every address stays valid
_wrapping = threading.Lock()


def address_of(function: Any, dtype: type) -> int:
    """Where compiled code can call `function` with a genome; 0 if only Python can.

    Python then also reports why, if it does not compile or returns no number.
    """
    # Some of Numba's threading layers abort if two threads start parallel code.
    if dtype is object or not is_jitted(function) or function.targetoptions.get("parallel"):
        return 0

    def key() -> tuple[Any, ...]:  # `recompile` replaces the overloads
        return function, dtype, *(each.library for each in list(function.overloads.values())[:1])

    with _wrapping:
        if key() not in _wrappers:
            _wrappers[key()] = _wrap(function, dtype)  # compiles first, which may change the key
        return getattr(_wrappers[key()], "address", 0)


def _wrap(function: Any, dtype: type) -> Any:
    """A C function of (pointer, length) that gives NaN in place of an exception."""

    def value(pointer: Any, length: int) -> float:
        return 1.0 * function(numba.carray(pointer, length, dtype).copy())

    def guarded(pointer: Any, length: int) -> float:
        try:
            return compiled(pointer, length)
        except Exception:
            return math.nan

    signature = types.float64(types.voidptr, types.intp)
    try:
        compiled: Any = numba.njit(signature)(value)
        return numba.cfunc(signature)(guarded)
    except Exception:
        return None
