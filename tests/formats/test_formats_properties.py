"""The readers on generated files: round trips, every truncation, and a seeded fuzz run."""

import gzip
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_formats import CLEAN, SAVED, read

from fuo.errors import InputError
from fuo.formats import _numbers, loads
from fuo.problems import TSP, MaxSat, SetCover

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
savings = st.sampled_from(sorted(SAVED))
DECLARING = [kind for kind in CLEAN if kind not in ("towns", "bare")]  # those that state their size


def spread(draw, words, gaps=(" ", "  ", "\n", " \n\n ")):
    return "".join(f"{word}{draw(st.sampled_from(gaps))}" for word in words)


def digest(text, saved):
    return loads(SAVED[saved](text), "sample").digest


@seeded
@given(st.data(), st.integers(1, 9))
def test_numbers_and_their_lines_do_not_depend_on_where_chunks_end(data, chunk):
    values = data.draw(st.lists(st.integers(0, 10**15) | st.floats(-1e15, 1e15), max_size=12))
    text = spread(data.draw, values)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_numbers, "_CHUNK", chunk)
        numbers = _numbers.Numbers(text.encode())
        assert numbers.values.tolist() == values
        lines = [k for k, line in enumerate(text.split("\n"), start=1) for _ in line.split()]
        assert numbers.lines.tolist() == lines


@pytest.mark.filterwarnings("ignore:.*rounds distances")
@seeded
@given(st.data(), st.sampled_from(["EUC_2D", "CEIL_2D", "ATT", "GEO"]), savings)
def test_coordinates_in_any_order_round_trip(data, metric, saved):
    point = st.tuples(st.floats(-90, 90), st.integers(-180, 180))
    xy = data.draw(st.lists(point, min_size=4, max_size=9))
    lines = data.draw(st.permutations([f"{k} {x} {y}\n" for k, (x, y) in enumerate(xy, start=1)]))
    head = f"DIMENSION: {len(xy)}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n"
    assert digest(head + "".join(lines), saved) == TSP.from_coordinates(xy, metric).digest


@seeded
@given(
    st.data(),
    st.integers(4, 7),
    st.sampled_from(["UPPER", "LOWER"]),
    st.sampled_from(["", "DIAG_"]),
    st.sampled_from(["ROW", "COL"]),
    savings,
)
def test_triangles_round_trip(data, cities, half, diagonal, order, saved):
    matrix = np.triu(np.random.default_rng(cities).integers(1000, size=(cities, cities)), 1)
    matrix += matrix.T
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(cities) for b in range(cities)]
    cells = [(i, j) for i, j in cells if (diagonal if i == j else (i < j) == (half == "UPPER"))]
    text = (
        f"TYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {half}_{diagonal}{order}\nEDGE_WEIGHT_SECTION\n"
    ) + spread(data.draw, [matrix[cell] for cell in cells])
    assert digest(text, saved) == TSP(matrix).digest


@seeded
@given(st.data(), st.sampled_from(["", "\n%\n0\n"]), savings)
def test_formulas_round_trip(data, closing, saved):
    literal = st.integers(-12, 12).filter(bool)
    clauses = data.draw(st.lists(st.lists(literal, max_size=6), min_size=1, max_size=8))
    words = [word for clause in clauses for word in [*clause, 0]]
    body = spread(data.draw, words, gaps=(" ", "\n", "\nc 1 a 0\n", " c p cnf 1 1\n"))
    text = f"c a formula\np cnf 12 {len(clauses)}\n{body}{closing}"
    assert digest(text, saved) == MaxSat(12, clauses).digest


@settings(seeded, max_examples=150)
@given(st.data(), st.integers(2, 6), st.integers(1, 12), savings)
def test_both_set_covering_layouts_round_trip(data, columns, width, saved):
    """Small costs and counts, as only then can one layout be mistaken for the other."""
    costs = data.draw(st.lists(st.integers(1, 3), min_size=columns, max_size=columns))
    row = st.lists(st.integers(0, columns - 1), min_size=1, unique=True).map(sorted)
    rows = data.draw(st.lists(row, min_size=1, max_size=6))

    def wrapped(values):
        chunks = (values[k : k + width] for k in range(0, len(values), width))
        return "".join(" ".join(map(str, chunk)) + "\n" for chunk in chunks)

    by_row = by_column = f"{len(rows)} {columns}\n"
    by_row += wrapped(costs) + "".join(f"{len(r)}\n" + wrapped([c + 1 for c in r]) for r in rows)
    for column, cost in enumerate(costs):
        covered = [k for k, r in enumerate(rows, start=1) if column in r]
        by_column += " ".join(map(str, [cost, len(covered), *covered])) + "\n"
    for text in (by_row, by_column):
        try:
            assert digest(text, saved) == SetCover(costs, rows).digest
        except InputError as error:
            assert "if read by row and another if read by column" in str(error)


@seeded
@given(
    st.lists(st.tuples(st.floats(-1e6, 1e6), st.integers(-99, 99)), min_size=3, max_size=9),
    st.sampled_from([" ", "\t", ",", ", ", ";", "|"]),
    st.sampled_from(["", "number", "name"]),
    st.booleans(),
    st.booleans(),
    savings,
)
def test_bare_coordinates_round_trip_or_name_their_ambiguity(xy, gap, lead, header, comma, saved):
    rows = [["x", "y"]] * header + [[str(x), str(y)] for x, y in xy]
    for k, row in enumerate(rows if lead else []):
        row.insert(0, "id" if k < header else str(k) if lead == "number" else f"Town{k}")
    text = "\n".join(map(gap.join, rows))
    text = text.replace(".", ",") if comma and "," not in gap else text
    try:
        assert digest(text, saved) == TSP.from_coordinates(xy, "exact").digest
    except InputError as error:
        assert "decimal" in str(error) and comma


@pytest.mark.filterwarnings("ignore:.*rounds distances")
@pytest.mark.parametrize("kind", DECLARING)
def test_no_truncation_gives_another_instance(kind):
    text, expected = CLEAN[kind]
    refused = 0
    for size in range(1, len(text)):
        try:
            assert read(text[:size]).digest == expected.digest, text[:size]
        except InputError as error:
            assert str(error).startswith("sample, line ")
            refused += 1
    assert refused >= len(text) - len("999\nEOF\n")


WORDS = [
    *b"0 1 -1 7 - + . e 1e308 1e-320 0.5 nan c p % : EOF DIMENSION:3 NODE_COORD_SECTION".split(),
    *(b" ", b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"9" * 25, b"4294967297", b"{}"),
    *(b",", b";", b"\t", b'"', b"#", b"x", b"inf", b"h"),
]


def damage(data, rng):
    at = rng.randrange(len(data) + 1)
    lines = data.split(b"\n")
    return rng.choice(
        [
            data[:at] + rng.choice(WORDS) + data[at + rng.randrange(3) :],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + data[at + rng.randrange(12) :],
            data[:at] + data[rng.randrange(len(data) + 1) :],
            b"\n".join(rng.sample(lines, len(lines))),
        ]
    )


@pytest.mark.filterwarnings("error", "ignore:.*rounds distances")
@pytest.mark.parametrize("kind", CLEAN)
def test_a_fuzzed_file_loads_or_gets_a_short_clear_error(kind, rounds=800):
    rng = random.Random(kind)
    text = CLEAN[kind][0]
    originals = [text.encode()] * 8 + [gzip.compress(text.encode(), mtime=0)]
    originals += [SAVED[saved](text) for saved in ("utf-16", "bzip2", "xz")]
    loaded = 0
    for _ in range(rounds):
        data = rng.choice(originals)
        for _ in range(rng.randint(1, 3)):
            data = damage(data, rng)
        try:
            loads(data, "sample")
            loaded += 1
        except InputError as error:
            message = str(error)
            assert message.startswith("sample") and message.isprintable(), data
            assert len(message) < 400, data
    assert 0 < loaded < rounds
