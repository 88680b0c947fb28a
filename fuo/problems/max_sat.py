"""The maximum satisfiability problem of section XV."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuo.checks import whole
from fuo.compiled.jit import Array, Record
from fuo.compiled.random import below, word
from fuo.compiled.vectors import (
    MOST_MEMBERS,
    as_table,
    count,
    load,
    nothing,
    set_words,
    union,
    words_for,
)
from fuo.engine.problem import Fitnesses, Parents, digest_of, flatten, owners
from fuo.errors import InputError
from fuo.problems.bits import BitProblem, flip, is_set

_MOST_TABULATED = 1024  # variables
_PIECE = 6  # variables that share a table; 8 would need fewer look-ups, but a larger cache
_PIECES = -(-64 // _PIECE)


class _Assignments(NamedTuple):
    variables: int
    starts: Array
    literals: Array  # 2 * variable, plus 1 if negated
    satisfied: Array  # the clauses that each setting of a few variables satisfies; empty if large

    def create(self, child: Array, rng: Record) -> None:
        for i in range(len(child)):
            child[i] = word(rng)
        child[len(child) - 1] >>= np.uint64(-self.variables % 64)

    def cross(self, parents: Parents, fitness: Fitnesses, child: Array, rng: Record) -> None:
        for i in range(len(child)):
            mask = word(rng)
            child[i] = (parents[0][i] & mask) | (parents[1][i] & ~mask)

    def mutate(self, child: Array, rng: Record) -> None:
        flip(child, below(rng, self.variables))

    def evaluate(self, child: Array) -> float:
        if len(self.satisfied):
            clauses, start = nothing(self.satisfied), 0
            for i in range(len(child)):
                bits = child[i]
                for _ in range(min(_PIECES, (self.variables - 64 * i + _PIECE - 1) // _PIECE)):
                    setting = np.int64(bits) & (2**_PIECE - 1)
                    clauses = union(clauses, load(self.satisfied, start + setting))
                    bits, start = bits >> np.uint64(_PIECE), start + 2**_PIECE
            return float(count(clauses))
        total = 0
        for clause in range(len(self.starts) - 1):
            holds = False
            for k in range(self.starts[clause], self.starts[clause + 1]):
                literal = self.literals[np.uint64(k)]
                holds |= is_set(child, literal >> 1) != (literal & 1 == 1)
            total += holds
        return float(total)


class MaxSat(BitProblem):
    """The assignment that satisfies most clauses. Mutation flips a variable; crossover is uniform.

    A clause lists literals as DIMACS does: 3 is the third variable and -3 its negation. Fitness
    is the number of satisfied clauses or, if `reciprocal`, 1 / (1 + unsatisfied).

    Example:
        >>> MaxSat(2, [[1, 2], [-1], [-2]]).objective([True, False])
        2.0
    """

    unit = "clauses satisfied"
    _bit_is = "variable"
    _options = ("reciprocal",)

    def __init__(
        self,
        variables: int,
        clauses: Iterable[Iterable[int]],
        *,
        name: str = "max-sat",
        reciprocal: bool = False,
    ) -> None:
        self.variables = self._bits = whole("variables", variables, 1, 2**30)
        self._starts, signed = flatten("clauses", clauses)
        if len(self._starts) == 1:
            raise InputError("a formula needs at least one clause")
        wrong = signed[(signed == 0) | (signed > self.variables) | (signed < -self.variables)]
        if len(wrong):
            raise InputError(f"the literal {wrong[0]} names none of {self.variables} variables")
        self._literals = (2 * (abs(signed) - 1) + (signed < 0)).astype(np.uint32)
        self.name, self.reciprocal = name, reciprocal
        self.digest = digest_of("max-sat", self.variables, self._starts, signed)
        self.best_possible = self._clauses = len(self._starts) - 1
        self._check_options()

    def objective(self, solution: Any) -> float:
        """The number of clauses that a boolean per variable satisfies."""
        holds = self._booleans(solution)[self._literals >> 1] != self._literals & 1
        return float(len(np.unique(owners(self._starts)[holds])))

    def _check_options(self) -> None:
        self.reciprocal = bool(self.reciprocal)
        self._offset, self.step = (self._clauses + 1.0, None) if self.reciprocal else (None, 1.0)

    def operators(self) -> _Assignments:
        return _Assignments(self.variables, self._starts, self._literals, self._satisfied)

    @cached_property
    def _satisfied(self) -> Array:
        if self._clauses > MOST_MEMBERS or self.variables > _MOST_TABULATED:
            return as_table(np.zeros((0, words_for(0)), np.uint64))
        # A word of the genome is cut into pieces, the last of which is padded.
        variable, negated = self._literals.astype(np.int64) >> 1, self._literals & 1
        place = variable // 64 * _PIECES * _PIECE + variable % 64
        pieces = self.genome()[0] * _PIECES
        by_value = set_words(
            pieces * _PIECE * 2, self._clauses, 2 * place + 1 - negated, owners(self._starts)
        ).reshape(pieces, _PIECE, 2, -1)
        table = np.zeros((pieces, 2**_PIECE, by_value.shape[-1]), np.uint64)
        for bit in range(_PIECE):
            table |= by_value[:, bit, np.arange(2**_PIECE) >> bit & 1]
        return as_table(table.reshape(-1, table.shape[-1]))
