"""Writes a release's folder: `python make.py 2cb4028`, with that release and never a later fuo."""

import gzip
import json
import pickle
import sys
from pathlib import Path

import numpy as np

import fuo
from fuo.problems import TSP, Deceptive, FitnessTree, MaxSat, RandomTSP, SetCover, Unimodal

SEARCHES = {
    "FUSS-F": fuo.Box(-1, 1, 3),
    "TOUR3-F": fuo.Bits(12),
    "TRUNC30-C": fuo.Permutations(7),
    "SIPAIR-N": fuo.Bits(9),
    "PROP-S": fuo.Box([0, 1], [1, 2]),
    "RANK1.5-R": fuo.Permutations(5, move="2-opt"),
}
PROBLEMS = [
    RandomTSP(8),
    Deceptive(0.1),
    FitnessTree(3),
    Unimodal(8),
    MaxSat(4, [[1, -2], [2, 3], [-1, -3], [4], [-4]]),
    SetCover([1, 2, 3], [[0, 1], [1, 2], [2]]),
]
SWEEP = {"population": 12, "evaluations": 150, "runs": 2, "bounds": (0, 5), "jobs": 1}


def value(solution):
    return float(np.asarray(solution, float) ** 2 @ np.arange(len(solution)))


def go_on(search, steps):
    """Tell the oldest open trial and ask for another, again and again."""
    for _ in range(steps):
        search.ask()
        trial = search.pending[0]
        search.tell(trial, value(trial.solution))
    return outline(search.result)


def outline(result):
    return {
        "text": repr(result),
        "population": [np.asarray(each).tolist() for each in result.population],
        "history": result.history.to_numpy().tolist(),
    }


def later_searches():
    """What the first release did not have yet."""
    own = fuo.Scheme("own", lambda fitness, rng: rng.integers(len(fitness)), lambda f, p, rng: 0)
    pairs = fuo.Genome(lambda rng: list(rng.random(2)), lambda x, rng: [x[1], rng.random()])
    return [
        ("auto", fuo.Box(-1, 1, 3)),
        ("VALUE2-THIN", fuo.Integers(0, 9, 4)),
        ("RAND-FFA", fuo.Bits(10, mutation="standard")),
        ("TOUR2-WORST", pairs),
        ("FUSS-PARENT", fuo.Permutations(6)),
        (own, fuo.Bits(8)),
    ]


def later_problems():
    tours = TSP.from_coordinates([[0, 0], [3, 0], [3, 4], [0, 4], [1, 1]], "exact", move="2-opt")
    return [tours, PROBLEMS[-1].replace(cheapest=5, schedule=True, repair="cheapest")]


def main(folder):
    saved, expected, later = {}, {}, folder.name != "68d715b"
    problems = PROBLEMS + (later_problems() if later else [])
    for scheme, space in [*SEARCHES.items(), *(later_searches() if later else [])]:
        minimize = str(scheme).startswith(("FUSS", "TRUNC"))
        search = fuo.AskTell(space, scheme, population=12, minimize=minimize, seed=5)
        search.ask(), search.ask()
        go_on(search, 40)
        saved[f"search {scheme}"] = pickle.dumps(search)
        expected[f"search {scheme}"] = go_on(search, 100)
    results = [fuo.optimize(p, population=6, evaluations=60, seed=2) for p in problems]
    results.append(fuo.minimize(value, fuo.Bits(9), population=6, evaluations=60, seed=2))
    for number, result in enumerate(results):
        saved[f"result {number}"] = pickle.dumps(result)
        expected[f"result {number}"] = outline(result)
    (folder / "pickles.gz").write_bytes(gzip.compress(pickle.dumps(saved), mtime=0))
    (folder / "expected.json").write_text(json.dumps(expected))
    fuo.sweep(problems, ["TOUR2-R", "FUSS-F"], store=folder / "store.db", **SWEEP)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
