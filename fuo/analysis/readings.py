"""What the paper leaves open: choices, their options, and the readings that these make."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Option:
    """One way to settle a choice.

    Attributes:
        label: what tables and plots call it.
        ground: what in the paper's text speaks for it, or against it.
        arguments: the keywords that put it into effect.
        fits_text: False if the text rules it out. It is then shown, but not counted.
    """

    label: str
    ground: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    fits_text: bool = True


@dataclass(frozen=True, eq=False)
class Choice:
    """Something that the paper leaves open. The first option is ours."""

    name: str
    options: Sequence[Option]


@dataclass(frozen=True, eq=False)
class Reading:
    """One option for every choice."""

    options: Mapping[Choice, Option]

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords of all its options."""
        return {name: x for each in self.options.values() for name, x in each.arguments.items()}

    @property
    def primary(self) -> bool:
        """Whether this is the reading under which verdicts are made."""
        return all(option is choice.options[0] for choice, option in self.options.items())

    @property
    def counted(self) -> bool:
        """Whether the paper's text allows it."""
        return all(option.fits_text for option in self.options.values())

    def differences(self, other: "Reading") -> list[Choice]:
        """The choices that another reading settles otherwise."""
        return [each for each, option in self.options.items() if other.options[each] is not option]

    def __str__(self) -> str:
        return "; ".join(f"{each.name}: {option.label}" for each, option in self.options.items())


def every_reading(choices: Sequence[Choice]) -> list[Reading]:
    """Every combination of options, the primary first."""
    combinations = itertools.product(*(choice.options for choice in choices))
    return [Reading(dict(zip(choices, each, strict=True))) for each in combinations]
