"""Travelling salesman instances in TSPLIB's format, symmetric and asymmetric."""

import re

import numpy as np

from fuo.compiled.jit import Array
from fuo.errors import InputError
from fuo.formats._numbers import Numbers, declared, shown
from fuo.formats._text import error_at, quoted
from fuo.problems.metrics import METRICS
from fuo.problems.tsp import TSP

MAX_CITIES = 2_000_000
MAX_EXPLICIT_CITIES = 5_000
MAX_KEYWORDS = 10_000

_ORDERS = "ROW", "COL", "DIAG_ROW", "DIAG_COL"
_TRIANGLES = [f"{half}_{order}" for half in ("UPPER", "LOWER") for order in _ORDERS]
_CHOICES = {
    "TYPE": ("TSP", "ATSP"),
    "EDGE_WEIGHT_TYPE": (*(metric for metric in METRICS if metric != "exact"), "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FUNCTION", "FULL_MATRIX", *_TRIANGLES),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "THREED_COORDS", "NO_COORDS"),
}
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_KEYWORD = re.compile(
    rb"^ *+(?!(?i:inf|infinity)\b)([A-Za-z]\w{0,40}) *+(:?) *+([^\n]*)", re.MULTILINE
)
_WORD = re.compile(rb"\S+")


class _File:
    """A TSPLIB file cut at its keywords. Features that we lack are refused here, by name."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.entries: dict[str, tuple[int, int]] = {}  # where a value or a section starts and ends
        self._end = len(text.rstrip())
        section, position = None, 0
        for seen, line in enumerate(_KEYWORD.finditer(text)):
            if seen == MAX_KEYWORDS:
                raise error_at(text, line.start(), f"more keywords than the limit of {seen:,}")
            self._close(section, position, line.start())
            key = line[1].decode().upper()
            if key == "EOF":
                self._end = line.start()
                return
            self._add(key, line)
            section, position = (key, line.start(3)) if key in _SECTIONS else (None, line.end())
        self._close(section, position, len(text))

    def _close(self, section: str | None, start: int, end: int) -> None:
        """Give what lies between two keywords to its section. Without one it must be blank."""
        if section:
            self.entries[section] = start, end
        elif word := _WORD.search(self.text, start, end):
            cause = f"expected a keyword such as NODE_COORD_SECTION, found {quoted(word[0])}"
            raise error_at(self.text, word.start(), cause)

    def _add(self, key: str, line: re.Match[bytes]) -> None:
        cause = None
        if key in _SECTIONS or key in _CHOICES or key == "DIMENSION":
            earlier = self.value(key) if key in self.entries else None
            self.entries[key] = line.span(3)
            value = self.value(key)
            if earlier is not None and (key in _SECTIONS or earlier != value):
                cause = f"{key} is given twice"
            elif (key, value) == ("TYPE", "TOUR"):
                cause = "this is a tour (TYPE: TOUR), not an instance; load its .tsp file"
            elif key in _CHOICES and value not in _CHOICES[key]:
                supported = ", ".join(_CHOICES[key])
                cause = f"{key} {quoted(value.encode())} is not supported, only {supported}"
        elif key == "TOUR_SECTION":
            cause = "this is a tour (TOUR_SECTION), not an instance; load its .tsp file"
        elif key.endswith("_SECTION") or key == "FIXED_EDGES":
            cause = f"{key} is not supported"
        elif not line[2] and key not in ("NAME", "COMMENT", "DISPLAY_DATA_TYPE"):
            cause = f"expected a keyword or a number, found {quoted(line[0].strip())}"
        if cause:
            raise error_at(self.text, line.start(), cause)

    def entry(self, key: str) -> tuple[int, int]:
        if key not in self.entries:
            cause = f"the file ends without {key}; it may be truncated"
            raise error_at(self.text, self._end, cause)
        return self.entries[key]

    def error(self, key: str, cause: str) -> InputError:
        return error_at(self.text, self.entry(key)[0], cause)

    def value(self, key: str) -> str:
        """The first word of a value: si175 has `TYPE: TSP (M.~Hofmeister)`."""
        word = _WORD.search(self.text, *self.entry(key))
        return word[0].decode(errors="replace").upper() if word else ""


def read(text: bytes, name: str) -> TSP:
    file = _File(text)
    offset = file.entry("DIMENSION")[0]
    dimension = file.value("DIMENSION").encode()
    cities = declared(text, offset, dimension, "cities (DIMENSION)", MAX_CITIES)
    metric = file.value("EDGE_WEIGHT_TYPE")
    if metric == "EXPLICIT":
        declared(text, offset, dimension, "cities with EXPLICIT weights", MAX_EXPLICIT_CITIES)
        problem = TSP(_matrix(file, cities), name=name)
    elif "EDGE_WEIGHT_SECTION" in file.entries:
        cause = f"an EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE: EXPLICIT, not {metric}"
        raise file.error("EDGE_WEIGHT_SECTION", cause)
    else:
        points, first = _coordinates(file, "NODE_COORD_SECTION", cities, METRICS[metric][1][0])
        problem = TSP.from_coordinates(points, metric, name=name)
        problem._first_city = first
        remedy = "For exact distances, give the coordinates alone, without TSPLIB's keywords."
        problem._warn_of_rounding(metric, remedy)
    if "DISPLAY_DATA_SECTION" in file.entries:  # not used, but a cut in it is still a cut file
        _coordinates(file, "DISPLAY_DATA_SECTION", cities, 2)
    return problem


def _coordinates(file: _File, section: str, cities: int, dimensions: int) -> tuple[Array, int]:
    """The points in the order of their city numbers, and the first of those: 1, or else 0."""
    numbers, width = Numbers(file.text, *file.entry(section)), 1 + dimensions
    firsts, widths = numbers.by_line()
    if (uneven := np.flatnonzero(widths % width)).size:
        axes = "x and y" if dimensions == 2 else "x, y and z"
        cause = f"expected a city's number, {axes}, found {widths[uneven[0]]} numbers"
        if uneven[0] == len(firsts) - 1:
            cause += "; the file may be truncated"
        raise numbers.error(int(firsts[uneven[0]]), cause)
    if len(numbers) != width * cities:
        cause = f"DIMENSION is {cities}, but {section} has {len(numbers) // width} cities"
        raise numbers.miscounted(width * cities, cause)
    table = numbers.values.reshape(cities, width)
    first = 0 if table[:, 0].min() == 0 and table[:, 0].max() != cities else 1
    last = first + cities - 1
    cause = f"city {{}} is out of range: cities are numbered {first} to {last}"
    numbers.reject_outside(first, last, cause, among=np.arange(len(numbers)) % width == 0)
    order = np.argsort(table[:, 0], kind="stable")
    if (repeats := order[1:][np.diff(table[order, 0]) == 0]).size:
        row = int(repeats.min())
        raise numbers.error(width * row, f"city {shown(table[row, 0])} is given twice")
    return table[order, 1:], first


def _matrix(file: _File, cities: int) -> Array:
    """The full matrix of an EXPLICIT instance, with zeros on its diagonal."""
    layout = file.value("EDGE_WEIGHT_FORMAT")
    if layout == "FUNCTION":
        cause = "EXPLICIT weights need an EDGE_WEIGHT_FORMAT such as FULL_MATRIX, not FUNCTION"
        raise file.error("EDGE_WEIGHT_FORMAT", cause)
    full, diagonal = layout == "FULL_MATRIX", "DIAG" in layout
    needed = cities**2 if full else cities * (cities - 1) // 2 + cities * diagonal
    numbers = Numbers(file.text, *file.entry("EDGE_WEIGHT_SECTION"), limit=np.inf)
    if len(numbers) != needed:
        cause = f"{layout} with DIMENSION {cities} needs {needed} weights"
        raise numbers.miscounted(needed, f"{cause}, but EDGE_WEIGHT_SECTION has {len(numbers)}")
    given = np.tri(cities, k=cities if full else diagonal - 1, dtype=bool)
    if layout.startswith("UPPER") == layout.endswith("ROW"):  # LOWER_COL is UPPER_ROW, mirrored
        given = given.T
    off_diagonal = ~np.eye(cities, dtype=bool)[given]
    numbers.reject((numbers.values < 0) & off_diagonal, "the distance {} is negative")
    matrix = np.zeros((cities, cities))
    matrix[given] = numbers.values
    if not full:
        matrix.T[given] = numbers.values
    np.fill_diagonal(matrix, 0)
    return matrix
