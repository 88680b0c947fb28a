"""The set covering problem of section XIV."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuo.checks import choice, whole
from fuo.compiled.jit import Array, record, zeros
from fuo.compiled.random import generator
from fuo.compiled.vectors import MOST_MEMBERS, as_table, set_words, words_for
from fuo.engine.problem import digest_of, flatten, numbers, owners
from fuo.errors import InputError
from fuo.problems.bits import BitProblem, pack
from fuo.problems.cover_operators import CHILDREN, REPAIRS, Covers, Lists


class SetCover(BitProblem):
    """The cheapest set of columns that covers every row. Fitness is 1 / cost.

    `rows[i]` lists the columns, numbered from 0, that cover row i. Crossover is fusion, mutation
    flips `flips` columns, and every child is repaired. With `cheapest=k`, whatever is drawn at
    random is among the k cheapest columns of some row. With `schedule`, child number t flips only
    ceil(flips / (1 + exp(-0.8 (t - 200)))). The two together, with k = 5, are Beasley and Chu's.
    `repair` gives an uncovered row the column of least cost per newly covered row ("greedy"), its
    "cheapest" column, or a "random" one. A child then loses its needless columns, the dearest
    first, unless `prune` is False. The first covers, which have no parent, always lose theirs.

    >>> SetCover(costs=[1, 2, 2], rows=[[0, 2], [1, 2]]).objective([False, False, True])
    2.0
    """

    sign, _offset = -1, 0.0
    unit = "cost"
    _bit_is = "column"
    _options = ("flips", "cheapest", "schedule", "repair", "prune")
    schedule, repair, prune = False, "greedy", True

    def __init__(
        self,
        costs: Any,
        rows: Iterable[Iterable[int]],
        *,
        name: str = "set-cover",
        flips: int = 10,
        cheapest: int | None = None,
        schedule: bool = False,
        repair: str = "greedy",
        prune: bool = True,
    ) -> None:
        self._costs = numbers("costs", costs, 1)
        self._bits = n = whole("the number of columns", len(self._costs), 1, 2**30)
        if not 1e-100 <= self._costs.min() <= self._costs.max() <= 1e100:
            raise InputError("costs must be positive and finite")
        starts, columns = flatten("rows", rows)
        self._rows = whole("the number of rows", len(starts) - 1, 1, 2**30)
        if not np.diff(starts).all():
            raise InputError(f"no column covers row {np.diff(starts).argmin()}, counted from 0")
        if len(wrong := columns[(columns < 0) | (columns >= n)]):
            raise InputError(f"column {wrong[0]} is not among the columns 0 to {n - 1}")
        cells = np.sort(owners(starts) * n + columns)
        self._row, self._column = np.divmod(cells[np.diff(cells, prepend=-1) > 0], n)
        self._by_cost = np.argsort(self._costs, kind="stable")  # the order of a genome's bits
        self.name, self.flips, self.cheapest = name, flips, cheapest
        self.schedule, self.repair, self.prune = schedule, repair, prune
        self.digest = digest_of("set-cover", self._costs, self._row, self._column)
        self._check_options()

    def objective(self, solution: Any) -> float:
        """The cost of a boolean per column. It is an error to leave a row uncovered."""
        chosen = self._booleans(solution)
        covering = np.bincount(self._row[chosen[self._column]], minlength=self._rows)
        if not covering.all():
            raise InputError(f"the solution leaves row {covering.argmin()} uncovered")
        return float(self._costs[self._by_cost[chosen[self._by_cost]]][::-1].cumsum()[-1])

    @property
    def parameters(self) -> dict[str, Any]:
        """The options; the later ones only if set, so that stored runs keep their keys."""
        usual = (self.schedule, self.repair) == (SetCover.schedule, SetCover.repair)
        hidden = ("schedule", "repair") * usual + ("prune",) * self.prune
        return {name: value for name, value in super().parameters.items() if name not in hidden}

    def _check_options(self) -> None:
        self.schedule, self.prune = bool(self.schedule), bool(self.prune)
        self.repair = choice("repair", self.repair, REPAIRS)
        self.flips = whole("flips", self.flips, 1, 100_000)
        self.cheapest = None if self.cheapest is None else whole("cheapest", self.cheapest, 1, 1e9)
        self.__dict__.pop("_mutable", None)

    def decode(self, genome: Array) -> Array:
        chosen = np.empty(self._bits, bool)
        chosen[self._by_cost] = super().decode(genome)
        return chosen

    def encode(self, solution: Any) -> Array:
        self.objective(solution)  # refuses what is no cover
        return pack(self._booleans(solution)[self._by_cost])

    def operators(self) -> Covers:
        tables = self._tables
        most = self._bits  # an unpruned child, or a cover in `start`, may hold every column
        return Covers(
            *tables,
            self._mutable,
            self.cheapest or self._bits,
            self.flips,
            self.schedule,
            REPAIRS.index(self.repair),
            record(CHILDREN),
            generator(0),
            zeros(most, np.uint32),
            zeros(self._rows, np.uint32),
            zeros(most if len(tables.row_sets) else 0, tables.row_sets.dtype),
            self.prune,
        )

    @cached_property
    def _tables(self) -> "_Tables":
        m, n = self._rows, self._bits
        column = np.argsort(self._by_cost)[self._column]
        if m <= MOST_MEMBERS:  # a set per column, then the set of all rows
            which, row = np.append(column, np.full(m, n)), np.append(self._row, np.arange(m))
            row_sets = set_words(n + 1, m, which, row)
        else:
            row_sets = np.zeros((0, words_for(0)), np.uint64)
        return _Tables(
            self._costs[self._by_cost],
            _lists(self._row, column, m, n),
            _lists(column, self._row, n, m),
            as_table(row_sets),
        )

    @cached_property
    def _mutable(self) -> Array:
        if self.cheapest is None:
            return np.arange(self._bits, dtype=np.uint32)
        starts, columns = self._tables.columns_of
        return np.unique(columns[np.arange(len(columns)) - starts[owners(starts)] < self.cheapest])


class _Tables(NamedTuple):
    costs: Array
    columns_of: Lists
    rows_of: Lists
    row_sets: Array


def _lists(owner: Array, item: Array, lists: int, items: int) -> Lists:
    """Each owner's items, in ascending order."""
    starts = np.append(0, np.bincount(owner, minlength=lists).cumsum())
    return Lists(starts, (np.sort(owner * items + item) % items).astype(np.uint32))
