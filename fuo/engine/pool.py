"""The schemes on bare fitness values, for Python callers that keep their own individuals."""

from collections.abc import Iterable

import numpy as np

from fuo.compiled.jit import Array, Record, kernel
from fuo.compiled.random import generator
from fuo.engine.population import (
    LARGEST,
    NOBODY,
    acceptable,
    add_and_delete,
    new_population,
    occupied,
    select,
)
from fuo.engine.schemes import parse_scheme
from fuo.errors import InputError


class Pool:
    """A population of at most `size` fitness values. Individuals are numbered as they arrive."""

    def __init__(
        self,
        scheme: str,
        size: int,
        *,
        step: float | None = None,
        bounds: tuple[float, float] | str | None = None,
        levels: int | None = None,
        seed: int = 1,
    ) -> None:
        self._scheme = parse_scheme(scheme)
        if self._scheme.needs & {"tally", "distances"}:
            raise InputError(f"{scheme} needs a run: a pool knows no parents and no genomes")
        self._population = new_population(self._scheme.needs, size, step, bounds, levels)
        self._attached = self._scheme.attach(self._population)
        self._rng = generator(seed)
        self._numbers = np.zeros(size + 1, np.int64)
        self._arrived = 0

    @property
    def members(self) -> Array:
        """The numbers of the individuals now alive."""
        return self._numbers[occupied(self._population)]

    @property
    def fitness(self) -> Array:
        """Their fitness, in the same order."""
        return self._population.fitness[occupied(self._population)]

    def add(self, fitness: Iterable[float]) -> "Pool":
        """Add individuals one by one. Once the pool is full, each is followed by a deletion."""
        values = np.fromiter(fitness, np.float64)
        self._check_room(len(values))
        taken = add_all(*self._population[:2], values, self._numbers, self._arrived, self._rng)
        self._arrived += taken
        if taken < len(values):
            raise refusal(values[taken])
        return self

    def select(self, n: int) -> Array:
        """The numbers of `n` parents, each selected alone."""
        return self._select(n, 1)[:, 0]

    def select_pairs(self, n: int) -> Array:
        """The numbers of `n` pairs of parents, a pair per row."""
        return self._select(n, 2)

    def copy_selected(self, steps: int) -> "Pool":
        """Section III-C: select an individual and add a copy of it, `steps` times."""
        self._check_members()
        self._check_room(steps)
        _copy_selected(*self._population[:2], steps, self._numbers, self._arrived, self._rng)
        self._arrived += steps
        return self

    def _select(self, n: int, parents: int) -> Array:
        self._check_members()
        slots = np.empty((n, parents), np.int64)
        _select_all(*self._population[:2], slots, self._rng)
        return self._numbers[slots]

    def _check_members(self) -> None:
        if not self._arrived:
            raise InputError("cannot select from an empty population")

    def _check_room(self, more: int) -> None:
        if not self._scheme.deletes and self._arrived + more >= len(self._numbers):
            raise InputError("the pool is full and its scheme never deletes")


def refusal(value: float, sign: int = 1) -> InputError:
    """Why a value was not acceptable. `sign` is -1 if it is to be minimised."""
    if np.isnan(value):
        return InputError("fitness must be a number, not nan")
    if sign * value > LARGEST:
        return InputError(
            f"fitness must be a finite number within ±{LARGEST:g}, not {value:g}. If this solution "
            "is perfect, as where 1 / error meets an error of 0, minimise the error itself. "
            f"A solution that is not allowed gets {-sign * np.inf}."
        )
    return InputError(
        f"proportionate selection (PROP) cannot {'minimise' if sign < 0 else 'maximise'} "
        f"a function with the {'positive' if sign < 0 else 'negative'} value {value:g}: its "
        'chances are in proportion to fitness. Use "auto", a tournament (TOUR4) or RANK1.5.'
    )


@kernel
def add_all(
    state: Record, fitness: Array, values: Array, numbers: Array, first: int, rng: Record
) -> int:
    """Add values up to the first unacceptable one, numbering their slots; return how many."""
    for i in range(len(values)):
        if not acceptable(state, values[i]):
            return i
        numbers[state.free] = first + i
        add_and_delete(state, fitness, values[i], NOBODY, rng)
    return len(values)


@kernel
def _select_all(state: Record, fitness: Array, slots: Array, rng: Record) -> None:
    for row in range(slots.shape[0]):
        for parent in range(slots.shape[1]):
            slots[row, parent] = select(state, fitness, parent > 0, rng)


@kernel
def _copy_selected(
    state: Record, fitness: Array, steps: int, numbers: Array, first: int, rng: Record
) -> None:
    for i in range(steps):
        parent = select(state, fitness, False, rng)
        numbers[state.free] = first + i
        add_and_delete(state, fitness, fitness[parent], parent, rng)
