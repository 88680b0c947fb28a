"""Bare coordinates: a city to a line, as typed or as a spreadsheet saves them."""

import csv
import re
import warnings
from collections import Counter

import numpy as np

from fuo.formats._numbers import Numbers, shown
from fuo.formats._text import error_on, line_at, quoted
from fuo.formats._tsplib import MAX_CITIES
from fuo.problems.tsp import TSP

MAX_MATRIX_CITIES = 2_000  # without keywords; each cell is then a Python string

NUMBER = re.compile(r"[-+]?\.?\d[\d.,]*(?<!,)([eE][-+]?\d+)?")
_AXIS = re.compile(r"(?:coord[a-z]*|pos[a-z]*)?[\W_]*([xyz])(?:[\W_].*|coord.*|pos.*)?")
_COMMENT = re.compile(r"```|#(?!\d|N/A|[A-Z/0]+[!?])")  # but not #7 or a spreadsheet's #REF!
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_LABEL = re.compile(r"(id|index|nr|number|name|city|town|node|point)?[\W_]*(id|no\.?)?")
_ENDS_A_NAME = re.compile(r" (?=[(\[]|(?:no|nr|id|name|number|#|coord\w*|pos\w*)\.?(?: |$))")


class Table:
    """Lines cut into cells. `rows` and `numeric`, the columns with numbers, are by line number.

    The `usual` numeric columns are the most common ones. `alike` lines have them, from `first` on.
    """

    def __init__(self, data: bytes) -> None:
        lines = dict(enumerate(data.decode(errors="replace").split("\n"), start=1))
        lines = {n: line for n, line in lines.items() if line.strip().upper() not in ("", "EOF")}
        separator = _separator(list(lines.values())[-50:])
        rows = {n: cells for n, line in lines.items() if (cells := _cut(line, separator))}
        self.rows = {n: cells for n, cells in rows.items() if not _COMMENT.match(cells[0])}
        self.numeric = {n: _numeric(cells) for n, cells in self.rows.items()}
        self.with_numbers = sum(map(bool, self.numeric.values()))  # how many lines
        shapes = Counter(columns for columns in self.numeric.values() if len(columns) > 1)
        self.usual, self.alike = (shapes.most_common(1) or [((), 0)])[0]
        self.first = next((n for n, found in self.numeric.items() if found == self.usual), 0)

        # The header is the last line of words above the cities, or an earlier one with x and y.
        words = [n for n in rows if n < self.first and len(rows[n]) > 1 and not _numeric(rows[n])]
        self.header_line = max(words, key=lambda n: (bool(_axes(rows[n])), n), default=0)
        self.header = [cell.lower() for cell in rows.get(self.header_line, [])]
        if self.header[:1] == ["#"] and len(self.header) > len(rows[self.first]):
            del self.header[0]  # a comment's mark, and not the name of a column
        self.header_is_clear = True
        if separator == " " and _axes(self.header):
            self._join_names(lines[self.header_line].lower().strip())
        self.axes = _axes(self.header)

    def _join_names(self, line: str) -> None:
        """Where blanks separate the cells, one name may be several words: CUST NO., or x (km)."""
        width = max(len(cells) for n, cells in self.rows.items() if n >= self.first)
        if len(self.header) <= width:
            return
        by_wide_gaps = re.split(r"\s{2,}|\t", line)
        by_last_words = _ENDS_A_NAME.sub("_", " ".join(self.header)).split()
        for names in (by_wide_gaps, by_last_words, self.header):
            axes = _axes(names)
            # Surplus words do no harm if they all come after the coordinates.
            in_front = len(names) > width and sorted(axes) in ([0, 1], [1, 2], [0, 1, 2], [1, 2, 3])
            if axes and set(axes) <= set(self.usual) and (len(names) == width or in_front):
                self.header = names
                return
        self.header_is_clear = False

    def holds_points(self) -> bool:
        """Whether most lines are alike, and do not follow the two sizes of a set covering file."""
        first = next((self.rows[n] for n, found in self.numeric.items() if found), [])
        sizes = len(first) == 2 < len(self.usual) and all(map(str.isdigit, first))
        return self.alike > max(2, self.with_numbers / 2) and not sizes


def _separator(lines: list[str]) -> str:
    """The one that gives most lines two numbers.

    Blanks and commas count for less than the others, since names and decimals hold them too.
    """
    votes = {s: sum(len(_numeric(_cut(line, s))) > 1 for line in lines) for s in ";\t| ,"}
    return max(votes, key=lambda s: votes[s] * (1 if s in " ," else 1.5))


def _cut(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell of enormous length
        return [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if separator == " " and len(found := _numeric(cells)) > 1 and found[0] > 1:
        cells[: found[0]] = [" ".join(cells[: found[0]])]  # a name of several words
    return cells


def _numeric(cells: list[str]) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(cells) if NUMBER.fullmatch(cell))


def _axes(header: list[str]) -> tuple[int, ...]:
    """The columns called x, y and perhaps z; none unless there are both x and y."""
    at = {axis[1]: k for k, cell in enumerate(header) if (axis := _AXIS.fullmatch(cell.lower()))}
    return tuple(at[axis] for axis in "xyz" if axis in at) if {"x", "y"} <= at.keys() else ()


def read(text: bytes, name: str) -> TSP:
    """The points in the order of their lines, with exact distances."""
    if line_at(text, len(text)) > 2 * MAX_CITIES:
        raise error_on(2 * MAX_CITIES, f"more lines than the limit of {2 * MAX_CITIES:,}")
    table = Table(text)
    header, first = table.header, table.rows[table.first]
    named = table.axes if len(header) >= len(first) else ()
    named = named if len(header) == len(first) or set(named) <= set(table.usual) else ()
    columns = named or table.usual
    cities = sum(line >= table.first for line in table.rows)
    kept = [""] * max(table.rows)  # each city stays on its line, for the sake of messages
    for line, cells in table.rows.items():
        found, cause = table.numeric[line], None
        if line >= table.first:
            if _TOTAL.fullmatch(cells[0]):
                cause = "this looks like a total and not a city; delete the line"
            elif set(columns) <= set(found) if named else found == columns:
                kept[line - 1] = " ".join(cells[column] for column in columns)
            else:
                cause = "expected a city like those on the other lines"
        elif found == (0,) and len(cells) == 1:
            if cells[0] != str(cities):
                cause = f"a number above the cities must be their count, which is {cities}"
        elif set(found) & set(columns) and line > table.header_line * bool(named):
            cause = "this may be a damaged city; if it is a title, begin it with #"
        if cause:
            raise error_on(line, f"{cause}; found {quoted(' '.join(cells).encode())}")
    points = Numbers("\n".join(kept).encode()).values.reshape(cities, len(columns))
    if not named:
        counting = np.array_equal(np.sort(points[:, 0]), points[:, 0].min() + np.arange(cities))
        labelled = len(header) >= len(first) and _LABEL.fullmatch(header[columns[0]])
        doubt = None
        if len(columns) > 3 or (len(columns) == 3 and not (counting or labelled)):
            doubt = f"it is not clear which of the {len(columns)} numbers are coordinates"
            if len(columns) > 3:
                square = f"square, with a zero diagonal and at most {MAX_MATRIX_CITIES:,} cities"
                doubt += f" (a matrix of distances would be {square})"
        elif len(columns) == 2 and counting and labelled:
            doubt = "the first number counts the cities, so a coordinate is missing"
        elif len(columns) == 2 and counting and all("," in line for line in kept if line):
            doubt = "the commas may be decimal marks, or separate x from y after a city's number"
        elif first == ["0", "1"] and (points[1:] % 1).all():
            doubt = "0 and 1 may be a city or the names of the columns"
        if doubt:
            advice = "begin with a line of names such as 'id x y' or 'x y z', separated alike"
            raise error_on(table.first, f"{doubt}; {advice}")
        points = points[:, -2:]
    if any(re.match(r"lat(itude)?\b", cell) for cell in header) and not named:
        warnings.warn(f"{name}: latitude and longitude are read as points in a plane", stacklevel=5)
    if named and not table.header_is_clear:
        warnings.warn(
            f"{name}: the header has more words than there are columns, so x and y are in doubt. "
            f"The first city is read as ({', '.join(map(shown, points[0]))}). If that is wrong, "
            "join the words of each name with _.",
            stacklevel=5,
        )
    return TSP.from_coordinates(points, "exact", name=name)
