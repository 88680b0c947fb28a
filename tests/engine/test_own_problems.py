"""A user's compiled problem, known solutions to start from, and the cache of machine code."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import fuo
from fuo.problems import TSP, MaxSat, Problem, RandomTSP, below
from fuo.sweeps.tasks import plan

SMALL = {"population": 10, "evaluations": 300, "seed": 1}


class Steps(NamedTuple):
    goal: int

    def create(self, child, rng):
        child[0] = below(rng, 5)

    def cross(self, parents, fitness, child, rng):
        child[0] = max(parents[0][0], parents[1][0])

    def mutate(self, child, rng):
        child[0] += 1

    def evaluate(self, child):
        return float(abs(self.goal - child[0]))


class Walk(Problem):
    sign, best_possible = -1, 0

    def __init__(self, goal):
        self.goal = goal

    def genome(self):
        return 1, np.int64

    def operators(self):
        return Steps(self.goal)


def test_two_methods_make_a_problem_and_the_store_sees_its_attributes(tmp_path):
    problem = Walk(12)
    result = fuo.optimize(problem, "TOUR3-R", **SMALL)
    assert (result.best.tolist(), result.stop, problem.objective([9])) == ([12], "target", 3)
    first, again = (fuo.sweep(p, "TOUR3-R", **SMALL) for p in (problem, Walk(12)))
    problem.goal = 13
    changed = fuo.sweep(problem, "TOUR3-R", **SMALL)
    assert first["key"][0] == again["key"][0] != changed["key"][0]
    assert (first["instance"][0], first["found_at"][0]) == ("Walk", result.found_at)


def test_a_subclass_of_a_built_in_problem_has_its_own_key_and_result():
    class Doubled(TSP):
        def operators(self):
            return super().operators()._replace(matrix=2 * self._matrix)

    distances = RandomTSP(6).instance(1, 0).distances
    rows = fuo.sweep([TSP(distances), Doubled(distances)], "TOUR3-R", **SMALL)
    assert rows["key"].nunique() == 2 and rows["objective"][1] == 2 * rows["objective"][0]


def test_a_digest_that_a_user_sets_does_not_hide_an_edit():
    class Known(Walk):
        digest = "mine"

    assert plan(Known(1), "auto")[0].key != plan(Known(2), "auto")[0].key


def test_a_users_attributes_keep_their_names():
    problem = Walk(12)
    problem._step = 3
    for twin in (problem.replace(name="other"), pickle.loads(pickle.dumps(problem))):
        assert (twin._step, twin.step) == (3, None)


def test_operators_that_do_not_compile_are_named():
    class Wordy(Steps):
        def evaluate(self, child):
            return open("file")

    class Broken(Walk):
        def operators(self):
            return Wordy(1)

    with pytest.raises(fuo.InputError, match="cannot compile the operators of Broken"):
        fuo.optimize(Broken(1), "TOUR3-R", **SMALL)


@pytest.mark.parametrize(
    ("problem", "good", "bad"),
    [
        (RandomTSP(5).instance(1, 0), [4, 2, 0, 1, 3], [0, 1, 2, 3, 3]),
        (MaxSat(2, [[1], [-2], [2]]), [True, False], [True]),
        (Walk(12), [7], [7.5]),
    ],
    ids=["tour", "bits", "own"],
)
@pytest.mark.filterwarnings("ignore:.*nothing is ever selected")
def test_a_run_starts_from_known_solutions(problem, good, bad):
    result = fuo.optimize(problem, "TOUR2-R", start=[good], **SMALL | {"evaluations": 1})
    assert (result.best.tolist(), result.objective) == (good, problem.objective(good))
    with pytest.raises(fuo.InputError):
        fuo.optimize(problem, "TOUR2-R", start=[bad], **SMALL)


def test_sweeps_and_ask_and_tell_start_from_known_solutions():
    plain, started = (fuo.sweep(Walk(12), "TOUR2-R", start=s, **SMALL) for s in ([], [[3], [12]]))
    assert started["found_at"][0] == 2 and started["key"][0] != plain["key"][0]
    search = fuo.AskTell(fuo.Box(0, 9, 1), "TOUR2-R", start=[[1], [2]], population=4)
    first, second = search.ask(), search.ask()
    search.tell(second, 2)
    assert [*first.solution, *second.solution, *search.result.best] == [1, 2, 2]
    with pytest.raises(fuo.InputError, match="solutions in start must be at most 1"):
        fuo.AskTell(fuo.Box(0, 9, 1), "TOUR2-R", start=[[1], [2]], population=1)


def python(code, folder, **environment):
    environment = os.environ | {"PYTHONPATH": str(folder), **environment}
    arguments = [sys.executable, "-c", code]
    return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)


def test_the_cache_sees_an_edit_to_a_callee_and_survives_a_fault(tmp_path):
    shutil.copytree(Path(fuo.__file__).parent, tmp_path / "fuo")
    (tmp_path / "fuo/paper/callee.py").write_text(
        "from fuo.compiled.jit import inline\n@inline\ndef answer(): return 1"
    )
    (tmp_path / "fuo/paper/caller.py").write_text(
        "from fuo.compiled.jit import kernel\nfrom fuo.paper.callee import answer\n"
        "@kernel\ndef ask(): return answer()"
    )

    def ask(before=""):
        code = f"{before}from fuo.paper.caller import ask; print(ask())"
        done = python(code, tmp_path, FUO_COMPILED=str(tmp_path / "cache"))
        return done.stdout.strip(), done.stderr.count("compiling")

    assert [ask(), ask()] == [("1", 1), ("1", 0)]
    assert ask("from numba.core.compiler import CompileResult as C; del C._rebuild; ")[0] == "1"
    callee = tmp_path / "fuo/paper/callee.py"
    callee.write_text(callee.read_text().replace("return 1", "return 22"))
    assert ask() == ("22", 1)
    callee.write_text(callee.read_text().replace("return 22", "return 333"))
    edit = f"open({str(callee)!r}, 'a').write('3'); "
    assert ask(f"import fuo.paper.caller; {edit}")[0] == "333"  # the code that was imported
    assert ask()[0] == "3333"


def test_a_disabled_compiler_is_named():
    done = python("import fuo", Path(fuo.__file__).parents[1], NUMBA_DISABLE_JIT="1")
    assert done.stderr.strip().endswith("unset NUMBA_DISABLE_JIT")
