"""A user's selection or deletion, as a part of the compiled loop.

The loop calls an `@njit` function directly, and any other through Python. Both are shown the same
arrays and draw from the same generator, so they make the same run.
"""

from collections.abc import Callable
from functools import cache, cached_property, partial
from itertools import product
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from fuo.compiled.calls import call_python, generator_at, read_only
from fuo.compiled.jit import Record, inline
from fuo.engine.distances import distance_between
from fuo.engine.indexes import place_of
from fuo.engine.population import NOBODY, Population
from fuo.errors import InputError
from fuo.functions import name_of

_VALUES = types.Array(types.float64, 1, "C", readonly=True)
_TYPES = {
    "fitness": [_VALUES],
    "parent": [types.int64, types.none],  # compiled apart: Numba cannot index by `int | None`
    "rng": [numba.typeof(np.random.default_rng(0))],
    "distances": [_VALUES],
}


class Own:
    """A user's function, and the names of its arguments. A deletion's include "parent"."""

    family, number = "", 1.0  # what a built-in part reads from its name

    def __init__(self, function: Any, arguments: tuple[str, ...]) -> None:
        self.given, self.name, self._arguments = function, name_of(function), arguments
        self.needs = {"ages", "distances"} if "distances" in arguments else {"ages"}
        self._signatures = list(product(*(_TYPES[name] for name in arguments)))

    @cached_property
    def compiled(self) -> bool:
        """Whether Numba makes it return an index. If not, Python calls it and reports the fault."""
        # Some of Numba's threading layers abort if two threads start parallel code.
        if not is_jitted(self.given) or self.given.targetoptions.get("parallel"):
            return False
        try:
            returned = [each.signature.return_type for each in self._overloads()]
        except Exception:
            return False
        plain = {getattr(kind, "type", kind) for kind in returned} - {types.none}
        return bool(plain) and all(isinstance(kind, types.Integer) for kind in plain)

    @property
    def function(self) -> Callable[..., Any]:
        """What the loop calls, as it would a built-in selection or deletion."""
        if self.compiled:  # `recompile` replaces the overload's library
            return _compiled_part(self.given, self._arguments, self._overloads()[0].library)
        return _delete_in_python if "parent" in self._arguments else _select_in_python

    def callback(self, population: Population, rng: Any) -> Callable[[int], float]:
        """What that part calls in Python: the function itself, or else the check that it failed."""
        if self.compiled:
            return partial(self._slot, population)
        return partial(self._ask, population, rng)

    def _overloads(self) -> list[Any]:
        for signature in self._signatures:
            self.given.compile(signature)
        return [self.given.overloads[signature] for signature in self._signatures]

    def _ask(self, population: Population, rng: Any, parent: int) -> float:
        fitness = population.by_age[: population.state["count"]].copy()
        fitness.flags.writeable = False
        if "parent" not in self._arguments:
            return self._slot(population, self.given(fitness, rng))
        more = [population.distances.copy()] if "distances" in self._arguments else []
        index = self.given(fitness, None if parent == NOBODY else parent, rng, *more)
        return self._slot(population, index)

    def _slot(self, population: Population, index: Any) -> float:
        """A negative index counts from the end."""
        count = int(population.state["count"])
        whole_number = isinstance(index, int | np.integer) and not isinstance(index, bool)
        if not whole_number or not -count <= index < count:
            raise InputError(
                f"{self.name} must return an index from 0 to {count - 1}, not {index!r}"
            )
        return float(population.ages[int(index) % count])


@cache
def _compiled_part(function: Any, arguments: tuple[str, ...], code: Any) -> Callable[..., Any]:
    no_index = f"{name_of(function)} must return an index, not None"
    deletes = "parent" in arguments

    def select(population: Population, fitness: Any, mate: int, rng: Any) -> Any:
        return function(fitness, rng)

    def delete(population: Population, fitness: Any, parent: int, rng: Any) -> Any:
        place = _show_child(population, parent)
        return function(fitness, None, rng) if place == NOBODY else function(fitness, place, rng)

    def delete_by_distance(population: Population, fitness: Any, parent: int, rng: Any) -> Any:
        place, distances = _show_child(population, parent), read_only(population.distances)
        if place == NOBODY:
            return function(fitness, None, rng, distances)
        return function(fitness, place, rng, distances)

    ask = _inline({2: select, 3: delete, 4: delete_by_distance}[len(arguments)])

    def part(population: Population, number: int, rng: Record) -> Any:
        state, count = population.state, np.int64(population.state.count)
        fitness = read_only(population.by_age[:count])
        picked = ask(population, fitness, number, generator_at(state.own_rng))
        if picked is None:
            raise InputError(no_index)
        index = np.int64(picked + 0)  # arithmetic tells Numba that it is not None
        if not -count <= index < count:
            call_python(state.python_delete if deletes else state.python_select, index)  # raises
        state.picked = index + count if index < 0 else index
        return population.ages[state.picked]

    return _inline(part)


def _inline(function: Callable[..., Any]) -> Any:
    """Unlike fuo's own code, code that holds a user's function is never kept on disk."""
    return numba.njit(_nrt=False, forceinline=True, no_cpython_wrapper=True)(function)


@inline
def _select_in_python(population: Population, mate: bool, rng: Record) -> Any:
    return np.uint32(call_python(population.state.python_select, mate))


@inline
def _delete_in_python(population: Population, parent: int, rng: Record) -> Any:
    return np.uint32(call_python(population.state.python_delete, _show_child(population, parent)))


@inline
def _show_child(population: Population, parent: int) -> int:
    """Measure the child's distances, if they are wanted. Returns its parent's index, or NOBODY."""
    state, distances = population.state, population.distances
    for place in range(len(distances) - 1):  # the last is the child's own, and stays 0
        distances[place] = distance_between(state, state.newest, population.ages[place])
    return NOBODY if parent == NOBODY else place_of(population, parent)
