"""Instance files: TSPLIB, bare coordinates, DIMACS CNF and set covering, known by content."""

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
    """Read TSPLIB, bare coordinates, DIMACS CNF or set covering, plain or in gzip, bzip2 or xz.

    The format is recognised by content, and the problem is named after the file. A file that
    cannot be used raises `InputError`, which names the file, the line and the cause.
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
