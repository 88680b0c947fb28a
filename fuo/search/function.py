"""A user's function as a problem."""

import copy
import math
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from numba.types import Integer

from fuo.compiled.jit import Array
from fuo.compiled.random import derive
from fuo.errors import InputError, warn
from fuo.functions import callable_, name_of, reduce_by_value, rng_parameter
from fuo.search.space_operators import address_of
from fuo.search.spaces import Integers, Space, SpaceProblem, brief

_WHOLE = int, np.int64
_EXACT = 2**53  # a float holds every whole number up to this
_NOT_REAL = np.complexfloating, np.flexible, np.datetime64, np.timedelta64


class Function(SpaceProblem):
    """`function(solution)` over a space, as a problem for `optimize`, `sweep` and `compare`.

    Args:
        function: gets its own copy of a solution, and returns one number. If it has a required
            argument `rng`, that is a `numpy.random.Generator` seeded by the run. Otherwise an
            `@njit` function runs inside the compiled loop, on any space but a Genome.
        space: `Bits`, `Integers`, `Box`, `Permutations` or a `Genome`.
        minimize: whether less is better. The schemes then see the negated value.
        name: what tables and plots call it; by default the function's name.
        version: a store sees changes to the function's code and to the values that it reaches,
            but not to files, environment variables or services. Change this when they change.

    Example:
        >>> ones = fuo.Function(lambda bits: bits.sum(), fuo.Bits(16), name="ones")
        >>> fuo.optimize(ones, "auto", evaluations=2000, seed=1).objective
        16.0
    """

    _rng_parameter = ""  # how the function takes `rng`, if it does: "by position" or "by name"
    _rng: np.random.Generator | None = None  # in the copy that a run makes, if the function asks

    def __init__(
        self,
        function: Callable[..., Any],
        space: Space,
        *,
        minimize: bool = False,
        name: str | None = None,
        version: object = None,
    ) -> None:
        if callable(function) and (rng := rng_parameter(function)):
            self._rng_parameter = "by position" if rng.kind is rng.POSITIONAL_ONLY else "by name"
        else:
            callable_("the function", function, "solution")
        self._function = function
        super().__init__(space, minimize)
        self.name = name_of(function) if name is None else str(name)
        self._version = version

    def __repr__(self) -> str:
        return f"Function({self.name!r}, {self._space!r}, minimize={self.sign < 0})"

    def objective(self, solution: Any) -> float:
        """The function's value for a solution. If it takes `rng`, each call has fresh noise."""
        return self._evaluate(self._space._encode(solution))

    def _code(self) -> tuple[Any, ...]:
        if type(self) is not Function:
            return super()._code()
        return self._function, self._space, self.sign, self._version

    def _with_noise(self, stream: int) -> Self:
        if not self._rng_parameter:
            return self
        noisy = copy.copy(self)
        noisy._rng = np.random.default_rng(derive(stream, "noise"))
        return noisy

    def _bound(self, seed: int | None = None) -> Callable[[Any], Any]:
        """The function of a solution alone. Its noise follows from `seed`, or is the run's."""
        function, parameter = self._function, self._rng_parameter
        if not parameter:
            return function
        rng = np.random.default_rng(self._rng if seed is None else seed)
        if parameter == "by position":
            return lambda solution: function(solution, rng)
        return partial(function, rng=rng)

    @property
    def _address(self) -> int:
        return 0 if self._rng_parameter else address_of(self._function, self._space._dtype)

    @property
    def _compiled(self) -> bool:  # type: ignore[override]
        return self._address != 0

    def operators(self) -> Any:
        return self._space._operators(self._address)

    def _evaluator(self, genomes: Array) -> Callable[[int], float] | None:
        """As `_evaluate`, with fewer Python calls: the compiled loop calls it at every step."""
        function = self._bound()

        def evaluate(slot: int) -> float:
            try:
                value = function(genomes[slot].copy())
                return value if isinstance(value, float) and value == value else as_objective(value)
            except Exception as error:
                self._note(error, genomes[slot])
                raise

        return None if self._compiled else evaluate

    def _evaluate(self, genome: Array, seed: int | None = None) -> float:
        try:
            return as_objective(self._bound(seed)(self.decode(genome)))
        except Exception as error:
            self._note(error, genome)
            raise

    def _note(self, error: Exception, genome: Array) -> None:
        error.add_note(f"While evaluating {self.name} at {brief(self.decode(genome))}")

    def _explain_refusal(self, error: Exception, genome: Array) -> None:
        if self._compiled:  # compiled code reports any exception as NaN
            self._evaluate(genome)
        self._note(error, genome)

    def _check_best(self, objective: float) -> None:
        compiled = getattr(self._function, "nopython_signatures", [])
        whole = any(isinstance(each.return_type, Integer) for each in compiled)
        if (whole or isinstance(self._space, Integers)) and _EXACT <= abs(objective) <= 2**64:
            warn(
                f"The best value of {self.name} is so large that it may be wrong: whole numbers "
                "are rounded above 2**53, and NumPy's overflow without a word at 9.2e18. "
                "Compute with x.astype(float)."
            )

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Unlike a pickle, a deep copy shares the user's functions and classes."""
        memo[id(self)] = twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        subclass = () if type(self) is Function else (type(self),)
        return reduce_by_value(_restore, (dict(vars(self)), *subclass))


def _restore(state: bytes | dict[str, Any], kind: Any = Function) -> Function:
    problem = object.__new__(kind)
    problem.__setstate__(pickle.loads(state) if isinstance(state, bytes) else state)
    return problem


def as_objective(value: Any) -> float:
    """One real number, in whatever type a function may return it. DEAP's return `(value,)`."""
    if type(value) in _WHOLE and -_EXACT <= value <= _EXACT:  # the usual case, so it goes first
        return float(value)
    given = value
    if hasattr(value, "to_numpy"):  # a pandas Series
        value = value.to_numpy()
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
    large = _EXACT <= abs(number) < math.inf and isinstance(value, int | np.integer)
    if large and int(number) != int(value):
        warn(
            "A value is a whole number above 2**53, and is rounded, so close values tie. If it is "
            "NumPy's, it may also have overflowed. Scale the values, or compute with floats."
        )
    return number
