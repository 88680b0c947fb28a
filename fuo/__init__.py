"""Fitness uniform selection and deletion, after Hutter and Legg (2006).

Public are the names listed here, in `fuo.problems`, `fuo.deap` and `fuo.pymoo`, and the command
line. All else is private.
"""

from fuo import problems
from fuo._errors import FuoError, InputError, StoreError
from fuo.experiments._ask_tell import AskTell, Trial
from fuo.experiments._compare import Comparison, compare
from fuo.experiments._optimize import last_result, maximize, minimize, optimize
from fuo.experiments._result import Result
from fuo.experiments._sweep import sweep
from fuo.problems._formats import load
from fuo.problems._function import Function
from fuo.problems._spaces import Bits, Box, Genome, Permutations

__all__ = [
    "AskTell",
    "Bits",
    "Box",
    "Comparison",
    "Function",
    "FuoError",
    "Genome",
    "InputError",
    "Permutations",
    "Result",
    "StoreError",
    "Trial",
    "compare",
    "last_result",
    "load",
    "maximize",
    "minimize",
    "optimize",
    "problems",
    "sweep",
]
