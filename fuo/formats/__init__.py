"""Instance files: TSPLIB, bare coordinates or distances, DIMACS CNF and set covering."""

import os
from pathlib import Path, PurePath

from fuo.engine.problem import Problem
from fuo.errors import InputError
from fuo.formats import _recognise
from fuo.formats._solutions import solution_text
from fuo.formats._text import decode, read_bytes

__all__ = ["load", "loads", "solution_text"]

_SUFFIXES = {".tsp", ".atsp", ".cnf", ".dimacs", ".scp", ".txt", ".csv", ".tsv"}


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a file as a problem for `optimize`, `sweep` or `compare`, named after the file.

    It may hold TSPLIB, bare coordinates, a distance matrix, DIMACS CNF or set covering, plain or
    in gzip, bzip2 or xz. The content decides the format. A file that cannot be used raises
    `InputError`, which names the file, the line and the cause.

    Example:
        tours = fuo.load("berlin52.tsp").replace(move="2-opt")
        print(fuo.optimize(tours, "auto", evaluations=50_000, seed=1).objective)
    """
    file = Path(os.path.expanduser(path))
    return loads(read_bytes(file), str(file))


def loads(data: bytes, name: str) -> Problem:
    """Read the bytes of a file, such as a member of an archive, that is called `name`."""
    try:
        return _recognise.read(decode(data), _instance_name(name))
    except InputError as error:
        mark = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{name}{mark} {error}") from None


def _instance_name(file: str) -> str:
    """The name without suffixes. Other dots stay: SATLIB has logistics.a and logistics.b."""
    path = PurePath(file)
    if path.suffix.lower() in (".gz", ".bz2", ".xz"):
        path = PurePath(path.stem)
    path = PurePath(path.stem)
    while path.suffix.lower() in _SUFFIXES:
        path = PurePath(path.stem)
    return path.name.encode(errors="replace").decode()  # a file's name need not be valid text
