"""Fitness uniform selection and deletion, after Hutter and Legg (2006).

Public are the names listed here and in `fuo.problems`, and the command line. All else is private.
"""

from fuo import problems
from fuo._errors import FuoError, InputError, StoreError
from fuo.experiments._optimize import last_result, optimize
from fuo.experiments._result import Result
from fuo.experiments._sweep import sweep
from fuo.problems._formats import load

__all__ = [
    "FuoError",
    "InputError",
    "Result",
    "StoreError",
    "last_result",
    "load",
    "optimize",
    "problems",
    "sweep",
]
