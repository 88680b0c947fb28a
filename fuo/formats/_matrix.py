"""A bare matrix of distances, as typed or as a spreadsheet saves it, with or without names."""

import re

import numpy as np

from fuo.formats._numbers import Numbers
from fuo.formats._table import MAX_MATRIX_CITIES, NUMBER, Table
from fuo.formats._text import error_on, line_at, quoted
from fuo.problems.tsp import TSP

_TITLES = 10  # the most lines above the matrix
_DISTANCE = re.compile(rf"{NUMBER.pattern}|\+?inf(inity)?", re.IGNORECASE)

Rows = dict[int, list[str]]  # cells, by the number of their line


def read(text: bytes, name: str) -> TSP | None:
    """Row i holds the distances from city i. None if the text does not have that shape."""
    if line_at(text, len(text)) > 2 * (MAX_MATRIX_CITIES + _TITLES):
        return None
    rows = list(Table(text).rows.items())
    for above in range(min(_TITLES, len(rows) - 3) + 1):
        if square := _square(dict(rows[:above]), dict(rows[above:])):
            return TSP(_distances(square), name=name)
    return None


def _square(above: Rows, body: Rows) -> Rows | None:
    """The body without its margin and names, if that is a square whose diagonal is no distance."""
    n = len(body)
    margin = min(next(k for k, cell in enumerate(cells) if cell) for cells in body.values())
    width = max(map(len, body.values()))
    if n > MAX_MATRIX_CITIES:
        return None
    # Blank cells at the ends of lines are gone, so a blank diagonal can make the lines short.
    for left in (width - n, width - n + 1):
        if not 0 <= left <= margin + 1:
            continue
        square = {line: (cells[left:] + [""] * n)[:n] for line, cells in body.items()}
        names = [cells[margin] for cells in body.values()] if left > margin else []
        corner, *top = next(iter(square.values()))
        if not corner and all(top) and _are_names(top):
            continue  # a line of names, whose blank corner looks like part of a blank diagonal
        heads = [[cell for cell in cells if cell][-n:] for cells in above.values()]
        headed = all(head == [str(n)] or _are_names(head) for head in heads)
        if headed and _are_names(names) and _has_a_diagonal(square):
            return square
    return None


def _are_names(cells: list[str]) -> bool:
    """Whether half are words, or they count from 0 or 1. Other numbers may be distances."""
    words = sum(not _DISTANCE.fullmatch(cell) for cell in cells)
    counting = ([str(k) for k in range(first, first + len(cells))] for first in (0, 1))
    return 2 * words >= len(cells) or cells in counting


def _has_a_diagonal(square: Rows) -> bool:
    """Whether each city has the same mark for itself: 0, no number, or a huge one such as 9999."""
    marks = {cells[k] for k, cells in enumerate(square.values())}
    if all(re.fullmatch(r"-?0([.,]0*)?([eE][-+]0+)?", mark) for mark in marks):
        return True
    huge_or_no_number = r"\d{3,}([.,]0*)?|[\d.]+[eE]\+?\d+|\D*"
    return len(marks) == 1 and bool(re.fullmatch(huge_or_no_number, marks.pop()))


def _distances(square: Rows) -> np.ndarray:
    """If one triangle is blank, it mirrors the other."""
    given = np.array([[bool(cell) for cell in cells] for cells in square.values()])
    lower = np.tri(len(square), k=-1, dtype=bool)
    halves = [half for half in (lower, lower.T) if given[half].any()]
    wanted = halves[0] if len(halves) == 1 else lower | lower.T
    kept = [""] * max(square)  # each row stays on its line, for the sake of messages
    for (line, cells), columns in zip(square.items(), wanted, strict=True):
        distances = [cells[column] for column in np.flatnonzero(columns)]
        for cell in distances:
            if not _DISTANCE.fullmatch(cell):
                found = quoted(cell.encode()) if cell else "an empty cell"
                raise error_on(line, f"expected a distance, or inf for no road, found {found}")
        kept[line - 1] = " ".join(distances)
    numbers = Numbers("\n".join(kept).encode(), limit=np.inf)
    numbers.reject(numbers.values < 0, "the distance {} is negative")
    matrix = np.zeros(wanted.shape)
    matrix[wanted] = numbers.values
    return matrix + matrix.T if len(halves) == 1 else matrix
