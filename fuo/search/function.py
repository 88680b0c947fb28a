"""A user's function as a problem."""

import math
import pickle
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np

from fuo.compiled.jit import Array
from fuo.errors import InputError
from fuo.fingerprint import Fingerprint, fingerprint
from fuo.functions import callable_, name_of, reduce_by_value
from fuo.search.space_operators import address_of
from fuo.search.spaces import Space, SpaceProblem, brief

_NOT_REAL = np.complexfloating, np.flexible, np.datetime64, np.timedelta64


class Function(SpaceProblem):
    """`function(solution)` over a space, as a problem for `optimize`, `sweep` and `compare`.

    An `@njit` function runs inside the compiled loop, on any space but a Genome.

    Args:
        minimize: whether less is better. The schemes then see the negated value.
        name: what tables and plots call it; by default the function's name.
        version: a store sees changes to the function's code and to the values that it reaches,
            but not to files, environment variables or services. Change this when they change.
    """

    def __init__(
        self,
        function: Callable[[Any], Any],
        space: Space,
        *,
        minimize: bool = False,
        name: str | None = None,
        version: object = None,
    ) -> None:
        self._function = callable_("the function", function, "solution")
        super().__init__(space, minimize)
        self.name = name_of(function) if name is None else str(name)
        self._version = version

    def __repr__(self) -> str:
        return f"Function({self.name!r}, {self._space!r}, minimize={self.sign < 0})"

    def objective(self, solution: Any) -> float:
        """The function's value for a solution."""
        return self._evaluate(self._space._encode(solution))

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return fingerprint(self._function, self._space, self.sign, self._version)

    @property
    def _compiled(self) -> bool:  # type: ignore[override]
        return address_of(self._function, self._space._dtype) != 0

    def operators(self) -> Any:
        return self._space._operators(address_of(self._function, self._space._dtype))

    def _evaluator(self, genomes: Array) -> Callable[[int], float] | None:
        """As `_evaluate`, with fewer Python calls: the compiled loop calls it at every step."""
        function = self._function

        def evaluate(slot: int) -> float:
            try:
                value = function(genomes[slot].copy())
                return value if isinstance(value, float) and value == value else as_objective(value)
            except Exception as error:
                self._note(error, genomes[slot])
                raise

        return None if self._compiled else evaluate

    def _evaluate(self, genome: Array) -> float:
        try:
            return as_objective(self._function(self.decode(genome)))
        except Exception as error:
            self._note(error, genome)
            raise

    def _note(self, error: Exception, genome: Array) -> None:
        error.add_note(f"While evaluating {self.name} at {brief(self.decode(genome))}")

    def _explain_refusal(self, error: Exception, genome: Array) -> None:
        if self._compiled:  # compiled code reports any exception as NaN
            self._evaluate(genome)
        self._note(error, genome)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        derived = "_fingerprint", "digest"
        state = {name: value for name, value in vars(self).items() if name not in derived}
        return reduce_by_value(_restore, (state,), self._fingerprint.modules)


def _restore(state: bytes | dict[str, Any]) -> Function:
    problem = object.__new__(Function)
    problem.__setstate__(pickle.loads(state) if isinstance(state, bytes) else state)
    return problem


def as_objective(value: Any) -> float:
    """One real number, in whatever type a function may return it. DEAP's return `(value,)`."""
    given = value
    if isinstance(value, tuple | list) and len(value) == 1:
        value = value[0]
    if isinstance(value, np.ndarray) and value.size == 1:
        value = math.nan if getattr(value, "mask", False) else value.item()
    try:
        real = hasattr(value, "__float__") and not isinstance(value, _NOT_REAL)
        number = float(value) if real else None
    except OverflowError:
        number = math.inf if value > 0 else -math.inf
    except (TypeError, ValueError):
        number = None
    if number is None:
        raise InputError(
            f"fitness must be one real number, not {brief(given)} ({type(given).__name__})"
        )
    if number != number:
        raise InputError(
            "fitness must be a number, not nan: give a solution that is not allowed inf "
            "when minimising, or -inf when maximising"
        )
    return number
