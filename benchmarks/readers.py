"""Time and memory of `fuo.load` on generated files, at a usual size and at ten times that.

Run `python benchmarks/readers.py`. It prints the table of docs/formats.md.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from fuo import load

rng = np.random.default_rng(1)


def lines(table: np.ndarray) -> Iterator[str]:
    return (" ".join(map(str, row.tolist())) for row in table)


def points(cities: int) -> Iterator[str]:
    yield f"TYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION"
    yield from lines(np.c_[1 : cities + 1, rng.integers(10**6, size=(cities, 2))])


def matrix(cities: int) -> Iterator[str]:
    yield f"TYPE: ATSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT"
    yield "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    yield from lines(rng.integers(1000, size=(cities, cities)))


def formula(clauses: int) -> Iterator[str]:
    yield f"p cnf {clauses // 4} {clauses}"
    literals = rng.integers(1, clauses // 4, (clauses, 3)) * rng.choice([-1, 1], (clauses, 3))
    yield from lines(np.c_[literals, np.zeros(clauses, dtype=int)])


def by_row(columns: int, rows: int = 1000) -> Iterator[str]:
    yield f"{rows} {columns}"
    yield from lines(rng.integers(1, 101, (columns // 10, 10)))
    for _ in range(rows):
        yield str(columns // 20)
        yield from lines(rng.choice(columns, (columns // 200, 10), replace=False) + 1)


def by_column(columns: int, rows: int = 4284) -> Iterator[str]:
    yield f"{rows} {columns}"
    covered = (rng.integers(rows, size=(columns, 1)) + 7 * np.arange(10)) % rows + 1
    yield from lines(np.c_[rng.integers(1, 3, columns), np.full(columns, 10), covered])


CASES: list[tuple[str, Callable[[int], Iterable[str]], tuple[int, int]]] = [
    ("TSPLIB, {:,} cities by coordinates", points, (85_900, 859_000)),
    ("TSPLIB, full matrix of {:,} cities", matrix, (1_032, 3_264)),  # ten times the weights
    ("DIMACS, {:,} clauses of 3", formula, (100_000, 1_000_000)),
    ("By row, 1,000 x {:,} at 5 %", by_row, (10_000, 100_000)),
    ("By column, 4,284 x {:,}, 10 rows each", by_column, (110_000, 1_100_000)),
]


def measure(path: Path) -> tuple[float, int]:
    """Processor seconds and peak bytes, from separate loads, as tracing slows one down."""
    start = time.process_time()
    load(path)
    seconds = time.process_time() - start
    tracemalloc.start()
    load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def main() -> None:
    print("| File | Size, MB | Time, s | Peak memory, MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        for label, generate, sizes in CASES:
            for size in sizes:
                with path.open("w") as file:
                    file.writelines(f"{line}\n" for line in generate(size))
                seconds, peak = measure(path)
                figures = f"{path.stat().st_size / 1e6:.1f} | {seconds:.2f} | {peak / 1e6:.0f}"
                print(f"| {label.format(size)} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
