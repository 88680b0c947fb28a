"""Checks on the values in a notebook's first cell, so that a senseless one fails at once."""

import math
from collections.abc import Mapping
from typing import Any

from fuo.checks import number, probability, whole
from fuo.errors import InputError

# The least value of each count, and of each list of counts. The library checks other parameters.
COUNTS = {
    "seed": 0,
    "population": 2,
    "initial": 1,
    "runs": 2,
    "stall": 1,
    "generations": 1,
    "evaluations": 1,
    "cities": 4,
    "formulas": 2,
    "levels": 3,
    "length": 2,
}
LISTS = {"populations": 2, "tournament_sizes": 1, "heights": 2, "budgets": 100}
CHANCES = ("crossover", "down")
HISTOGRAMS = ("bell", "skewed")  # the individuals at each level of fitness


def check_parameters(parameters: Mapping[str, Any]) -> None:
    """Refuse the first value that makes no sense, by its name."""
    for name, value in parameters.items():
        if name in COUNTS:
            _count(name, value, COUNTS[name])
        elif name in LISTS:
            if not isinstance(value, list) or not value:
                raise InputError(f"{name} must be a list of one or more numbers, not {value!r}")
            if len({_count(f"each of {name}", each, LISTS[name]) for each in value}) < len(value):
                raise InputError(f"{name} holds a number twice: {value}")
        elif name in CHANCES:
            probability(name, value)
        elif name in HISTOGRAMS:
            for each in _several(name, value):
                _count(f"each of {name}", each, 1)
        elif name == "scattered":
            distinct = {number(f"each of {name}", each) for each in _several(name, value)}
            if len(distinct) < len(value):
                raise InputError(f"{name} holds a number twice: {value}")
    if parameters.get("initial", 0) > parameters.get("population", math.inf):
        raise InputError(f"initial must be at most the population, {parameters['population']}")


def _several(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"{name} must be a list of two or more numbers, not {value!r}")
    return value


def _count(name: str, value: Any, least: int) -> int:
    count = whole(name, value, least)
    if isinstance(value, float):  # the notebooks' own code counts with it
        raise InputError(f"{name} must be written as a whole number: {count}, not {value}")
    return count
