"""A store returns a function's rows while it is unchanged, and never after an edit."""

import copy
import importlib
import os
import pickle
import subprocess
import sys

import pytest

import fuo

SWEEP = {"schemes": "TOUR2-R", "population": 4, "evaluations": 8, "runs": 2}

# Each defines f. The two versions have 1 or 2 in place of the §.
SOURCES = {
    "constant": "f = lambda x: x.sum() + §",
    "attribute": "f = lambda x: x.method§()",
    "inner code": "f = lambda x: sum(v * § for v in x)",
    "default": "def f(x, k=§): return k",
    "keyword default": "def f(x, *, k=§): return k",
    "closure": "f = (lambda k: lambda x: k)(§)",
    "global": "k = §\nf = lambda x: [k for _ in x][0]",
    "helper": "def g(n): return g(n - 1) if n else §\nf = lambda x: g(3)",
    "function attribute": "f = lambda x: f.k\nf.k = §",
    "table of helpers": "t = {'a': [lambda: §]}\nf = lambda x: t['a'][0]()",
    "set": "s = {'a', 'b', 'c', ('d', §)}\nf = lambda x: len(s) + (x in {'p', 'q', 'r'})",
    "array": "import numpy as np\nw = np.zeros((99, 99)).T\nw[50, 3] = §\nf = lambda x: np.sum(w)",
    "objects": "import numpy as np\nw = np.array([None, [§]], object)\nf = lambda x: w[1][0]",
    "frame": "import pandas as pd\nd = pd.DataFrame({'a': [§], 'b': 'c'})\nf = lambda x: d.a[0]",
    "generator": "import numpy as np\nr = np.random.default_rng(§)\nf = lambda x: r.random()",
    "partial": "from functools import partial\nf = partial(max, default=§)",
    "cached": "from functools import cache\ng = cache(lambda: §)\nf = lambda x: g()",
    "decorated": "from functools import singledispatch\nf = singledispatch(lambda x: §)",
    "vectorized": "import numpy as np\nf = np.vectorize(lambda x: §)",
    "object": "class A:\n def __call__(s, x): return s.k\nf = A()\nf.k = §",
    "slots": "class A:\n __slots__ = 'k'\n def g(s, x): return s.k\na = A()\na.k = §\nf = a.g",
    "base": "class A:\n @property\n def k(s): return §\nclass B(A): pass\nf = lambda x: B().k",
    "static": "class A:\n @staticmethod\n def g(x): return §\nf = lambda x: A.g(x)",
    "unpickled": "class A:\n def __getstate__(s): return {}\na = A()\na.k = §\nf = lambda x: a.k",
    "dataclass": "import dataclasses as d\n@d.dataclass\nclass A:\n k: int = §\nf = lambda x: A()",
    "annotation": "class A:\n k: list[§]\nf = lambda x: A()",
    "slotted dataclass": (
        "import dataclasses as d\n@d.dataclass(frozen=True, slots=True)\n"
        "class A:\n k: int\n def g(s, x: int) -> int: return s.k\nf = A(§).g"
    ),
    "named tuple": "import typing\nclass A(typing.NamedTuple):\n k: int\na = A(§)\nf = lambda x: a",
    "enum": "import enum\nclass A(enum.Enum):\n k = §\nf = lambda x: A.k.value",
    "library import": "def f(x):\n from math import sin\n return sin(§)",
    "njit helper": "from numba import njit\nk = §\ng = njit(lambda: k)\nf = lambda x: g()",
    "problem": "import fuo\np = fuo.problems.Deceptive(0.§)\nf = lambda x: p.objective(x)",
}
UNREADABLE = {
    "lock": "import threading\nlock = threading.Lock()\nf = lambda x: lock.locked()",
    "generator": "g = (i for i in range(9))\nf = lambda x: next(g)",
    "eval": "f = lambda x: eval('k')",
    "own import": "def f(x):\n import my_own_model\n return my_own_model.k",
    "relative import": "def f(x):\n from .math import k\n return k",
    "vectorize": "import numba\ng = numba.vectorize(lambda v: v)\nf = lambda x: g(x)",
    "ufunc": "import numpy as np\ng = np.frompyfunc(lambda v: v, 1, 1)\nf = lambda x: g(x)",
}


def define(source, version=1):
    namespace = {"__name__": "__main__"}
    exec(source.replace("§", str(version)), namespace)
    return namespace


def digest(source, version=1):
    return fuo.Function(define(source, version)["f"], fuo.Bits(4)).digest


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_an_edit_and_only_an_edit_changes_the_digest(source):
    moved = f"# a comment\nunrelated = object()\n{source}"
    assert digest(source) == digest(moved) != digest(source, 2)


def test_digests_are_the_same_in_another_process():
    script = (
        "import runpy, sys; t = runpy.run_path(sys.argv[1]);"
        "print(*map(t['digest'], t['SOURCES'].values()))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", script, __file__], env=environment)
    there = dict(zip(SOURCES, printed.decode().split(), strict=True))
    assert there == {name: digest(source) for name, source in SOURCES.items()}


@pytest.mark.parametrize("source", UNREADABLE.values(), ids=UNREADABLE)
def test_what_cannot_be_read_always_misses(source):
    function = define(source)["f"]
    assert len({fuo.Function(function, fuo.Bits(4)).digest for _ in range(2)}) == 2


def test_the_space_the_direction_and_the_version_count():
    spaces = [
        *(fuo.Bits(4), fuo.Bits(5), fuo.Permutations(4), fuo.Permutations(4, move="2-opt")),
        *(fuo.Box(0, 1, 4), fuo.Box(0, 2, 4)),
        *(fuo.Genome(list, lambda x, rng, k=k: k) for k in (1, 2)),
    ]
    problems = [fuo.Function(sum, space) for space in spaces]
    problems += [fuo.Function(sum, spaces[0], **k) for k in ({"minimize": True}, {"version": 2})]
    assert len({problem.digest for problem in problems}) == len(problems)
    assert fuo.Function(sum, spaces[0], name="other").digest == problems[0].digest


def test_the_store_follows_a_global_that_changes_under_one_problem(tmp_path):
    namespace = define("k = [1]\nf = lambda x: k[0]")
    problem = fuo.Function(namespace["f"], fuo.Bits(4))

    def rows():
        return fuo.sweep(problem, store=tmp_path / "s.sqlite", jobs=1, **SWEEP)

    first = rows()
    namespace["k"][0] = 2
    assert rows().objective.tolist() == [2, 2]
    namespace["k"][0] = 1
    assert rows().equals(first)  # the timings too, so these are the stored rows


FROZEN = {
    "global": ("k = 1\nf = njit(lambda x: k * x[0])", "k = 2"),
    "array": ("w = np.zeros(2)\ng = njit(lambda x: w[int(x[0])])\nf = lambda x: g(x)", "w[1] = 2"),
    "helper": ("g = njit(lambda: 1)\nf = njit(lambda x: g())", "g = njit(lambda: 2)"),
}


@pytest.mark.parametrize(("source", "edit"), FROZEN.values(), ids=FROZEN)
def test_what_njit_has_frozen_is_not_stored_as_the_new_version(source, edit):
    source = f"import numpy as np\nfrom numba import njit\n{source}"
    namespace = define(source)
    problem = fuo.Function(namespace["f"], fuo.Bits(4))
    problem.objective([0, 0, 0, 0])
    assert problem.digest == digest(source)  # compiling is no edit
    exec(edit, namespace)
    edited = digest(f"{source}\n{edit}")
    assert problem.instance(1, 0).digest != edited == digest(f"{source}\n{edit}")


@pytest.mark.parametrize(("value", "digests"), [("np.pi", 1), ("k", 2)])
def test_code_cached_on_disk_is_trusted_only_without_globals(tmp_path, value, digests):
    file = tmp_path / "model.py"
    head = "import numba, numpy as np\nk = 1\n@numba.njit(cache=True)"
    file.write_text(f"{head}\ndef f(x): return {value}")
    namespace = {"__name__": "__main__"}
    exec(compile(file.read_text(), file, "exec"), namespace)
    assert len({fuo.Function(namespace["f"], fuo.Bits(4)).digest for _ in range(2)}) == digests


def test_workers_and_the_store_follow_an_edited_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    file = tmp_path / "own_model.py"
    file.write_text("def g(): return 1\ndef f(x): return g()")
    model = importlib.import_module("own_model")
    monkeypatch.setitem(sys.modules, "own_model", model)

    def objectives():
        problems = [fuo.Function(f, fuo.Bits(4)) for f in (model.f, lambda x: model.f(x))]
        return set(fuo.sweep(problems, store=tmp_path / "s.sqlite", jobs=2, **SWEEP).objective)

    file.write_text("def g(): return 2\ndef f(x): return g()")
    assert objectives() == {1}  # what this process has loaded, not what a worker would import
    importlib.reload(model)
    assert objectives() == {2}


@pytest.mark.parametrize("how", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_leaves_the_users_class_alone(how):
    user = define("k = 1\nclass A:\n def __call__(s, *_): return k")
    model, method = user["A"](), user["A"].__call__
    how(fuo.Function(model, fuo.Bits(4)))
    how(fuo.Scheme("mine", select=model))
    how(fuo.AskTell(fuo.Genome(model, model), "auto"))
    user["k"] = 2
    assert user["A"].__call__ is method and model() == 2


def test_a_deep_copy_follows_the_users_globals():
    user = define("k = 1\nf = lambda x: k")
    twin = copy.deepcopy(fuo.Function(user["f"], fuo.Bits(1)))
    user["k"] = 2
    assert twin.objective([0]) == 2


def test_a_library_on_the_path_is_known_by_its_installation(tmp_path, monkeypatch):
    """As `pip install --target` leaves it. Its lock could not be read."""
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "far_library.py").write_text("import threading\nlock = threading.Lock()")
    (tmp_path / "far_library-1.dist-info").mkdir()
    (tmp_path / "far_library-1.dist-info/RECORD").write_text("far_library.py,,\n")
    source = "import far_library\nf = lambda x: far_library.lock.locked() + §"
    assert digest(source) == digest(source) != digest(source, 2)
