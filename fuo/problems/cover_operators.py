"""The operators of set covering. Columns are numbered from the cheapest to the dearest.

Repair exists twice, with the same result: on sets of rows in registers, for up to 1024 rows, and
on a count per row, for any size.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fuo.compiled.jit import Array, Index, Record, inline, layout
from fuo.compiled.random import below, uniform, word
from fuo.compiled.vectors import (
    common,
    count,
    has_any,
    load,
    lowest,
    nothing,
    store,
    union,
    without,
)
from fuo.engine.problem import Fitnesses, Parents
from fuo.problems.bits import ONE, flip, turn_on
from fuo.problems.permutations import shuffle

REPAIRS = ("greedy", "cheapest", "random")
GREEDY, CHEAPEST, RANDOM = range(3)
CHILDREN = layout(number=np.int64)  # of the child being bred, counted from 1


class Lists(NamedTuple):
    """List i is items[starts[i] : starts[i + 1]]."""

    starts: Array
    items: Array


class Covers(NamedTuple):
    """A genome has a bit per column. The fields from `children` to `by_earlier` are scratch."""

    costs: Array
    columns_of: Lists
    rows_of: Lists
    row_sets: Array  # each column's rows, then all rows; empty if there are too many rows
    mutable: Array
    cheapest: int
    flips: int
    schedule: bool
    repair: int
    children: Record
    dice: Record  # random numbers for repair, since `evaluate` is given none
    chosen: Array
    covering: Array  # how many chosen columns cover each row
    by_earlier: Array  # the rows that the columns before each chosen one cover
    prune: bool = True

    def create(self, child: Array, rng: Record) -> None:
        """A random column for every row; then drop redundant columns in random order."""
        for i in range(len(child)):
            child[i] = 0
        for row in range(len(self.covering)):
            turn_on(child, _any_column(self, row, rng))
        chosen = self.chosen[: _list_chosen(self, child)]
        shuffle(chosen, rng)
        if len(self.row_sets):
            _accumulate(self, chosen)
            _drop_by_sets(self, child, chosen, True)
        else:
            _count_covering(self, chosen)
            _drop_by_counts(self, child, chosen, True)
        self.children.number = 0
        if self.repair == RANDOM:
            self.dice.a, self.dice.b, self.dice.c = word(rng), word(rng), word(rng)

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        """Fusion: where the parents differ, follow each in proportion to its fitness."""
        share = fitness[1] / (fitness[0] + fitness[1])
        for i in range(len(child)):
            bits, differing = parents[0][i], parents[0][i] ^ parents[1][i]
            while differing:
                bits ^= np.uint64(uniform(rng) < share) << np.uint64(lowest(differing))
                differing &= differing - ONE
            child[i] = bits

    def mutate(self, child: Array, rng: Record) -> None:
        """Flip columns drawn at random. On a schedule, their number rises from 1 to `flips`."""
        flips, late = self.flips, self.children.number - 200
        if self.schedule and late < 50:  # from there on, the curve rounds to `flips`
            flips = math.ceil(flips / (1 + math.exp(-0.8 * late)))
        for _ in range(flips):
            flip(child, self.mutable[below(rng, len(self.mutable))])

    def evaluate(self, child: Array) -> float:
        """Repair, and return the cost.

        Give each uncovered row in order a column; the greedy repair takes that of least cost per
        newly covered row. Then, with `prune`, drop redundant columns, the dearest first.
        """
        self.children.number += 1
        if len(self.row_sets):
            return _repair_by_sets(self, child)
        return _repair_by_counts(self, child)


@inline
def _repair_by_sets(covers: Covers, child: Array) -> float:
    costs, sets = covers.costs, covers.row_sets
    chosen = covers.chosen[: _list_chosen(covers, child)]
    missing = without(load(sets, len(costs)), _accumulate(covers, chosen))
    if has_any(missing):
        while has_any(missing):
            row = lowest(missing)
            best, best_gain, most = _blind_choice(covers, row), 0, count(missing)
            if covers.repair == GREEDY:
                for column in covers.columns_of.items[_span(covers.columns_of, row)]:
                    if costs[column] * best_gain >= costs[best] * most:
                        break  # even covering all that is missing would not pay
                    gain = count(common(load(sets, column), missing))
                    if costs[column] * best_gain < costs[best] * gain:
                        best, best_gain = column, gain
            flip(child, best)
            missing = without(missing, load(sets, best))
        chosen = covers.chosen[: _list_chosen(covers, child)]
        _accumulate(covers, chosen)
    return _drop_by_sets(covers, child, chosen, covers.prune)


@inline
def _drop_by_sets(covers: Covers, child: Array, chosen: Array, prune: bool) -> float:
    """With `prune`, drop redundant columns, from the last backwards. Returns the others' cost."""
    cost, by_later = 0.0, nothing(covers.row_sets)
    for i in range(len(chosen) - 1, -1, -1):
        column = chosen[np.uint32(i)]
        rows = load(covers.row_sets, column)
        if not prune or has_any(without(rows, union(load(covers.by_earlier, i), by_later))):
            cost, by_later = cost + covers.costs[column], union(by_later, rows)
        else:
            flip(child, column)
    return cost


@inline
def _accumulate(covers: Covers, chosen: Array) -> Any:
    covered = nothing(covers.row_sets)
    for i in range(len(chosen)):
        store(covers.by_earlier, i, covered)
        covered = union(covered, load(covers.row_sets, chosen[i]))
    return covered


@inline
def _repair_by_counts(covers: Covers, child: Array) -> float:
    costs, covering = covers.costs, covers.covering
    _count_covering(covers, covers.chosen[: _list_chosen(covers, child)])
    for row in range(len(covering)):
        if covering[row] == 0:
            best, best_gain = _blind_choice(covers, row), 0
            if covers.repair == GREEDY:
                for column in covers.columns_of.items[_span(covers.columns_of, row)]:
                    gain = 0
                    for other in covers.rows_of.items[_span(covers.rows_of, column)]:
                        gain += covering[other] == 0
                    if costs[column] * best_gain < costs[best] * gain:
                        best, best_gain = column, gain
            flip(child, best)
            _cover(covers, best, 1)
    chosen = covers.chosen[: _list_chosen(covers, child)]
    return _drop_by_counts(covers, child, chosen, covers.prune)


@inline
def _drop_by_counts(covers: Covers, child: Array, chosen: Array, prune: bool) -> float:
    cost = 0.0
    for i in range(len(chosen) - 1, -1, -1):
        column, needed = chosen[np.uint32(i)], not prune
        for row in covers.rows_of.items[_span(covers.rows_of, column)]:
            needed |= covers.covering[row] == 1
        if needed:
            cost += covers.costs[column]
        else:
            flip(child, column)
            _cover(covers, column, -1)
    return cost


@inline
def _count_covering(covers: Covers, chosen: Array) -> None:
    for row in range(len(covers.covering)):
        covers.covering[row] = 0
    for column in chosen:
        _cover(covers, column, 1)


@inline
def _cover(covers: Covers, column: Index, change: int) -> None:
    for row in covers.rows_of.items[_span(covers.rows_of, column)]:
        covers.covering[row] += change


@inline
def _blind_choice(covers: Covers, row: Index) -> Any:
    """A column for a row, without regard to what else it covers: a random one, or the cheapest."""
    if covers.repair == RANDOM:
        return _any_column(covers, row, covers.dice)
    return covers.columns_of.items[np.uint64(covers.columns_of.starts[row])]


@inline
def _any_column(covers: Covers, row: Index, rng: Record) -> Any:
    start, end = covers.columns_of.starts[row], covers.columns_of.starts[row + 1]
    return covers.columns_of.items[np.uint64(start + below(rng, min(end - start, covers.cheapest)))]


@inline
def _list_chosen(covers: Covers, child: Array) -> int:
    """Write the columns of `child` into `chosen`, and return their number."""
    found = 0
    for i in range(len(child)):
        bits = child[i]
        while bits:
            covers.chosen[np.uint32(found)] = 64 * i + lowest(bits)
            bits &= bits - ONE
            found += 1
    return found


@inline
def _span(lists: Lists, i: int) -> slice:
    return slice(lists.starts[i], lists.starts[i + 1])
