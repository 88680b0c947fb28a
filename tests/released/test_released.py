"""What each release saved opens, and goes on exactly as it would have there."""

import gzip
import json
import pickle
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import fuo
from fuo.sweeps.store import Store

HERE = Path(__file__).parent
MAKE = runpy.run_path(str(HERE / "make.py"))
PROBLEMS = {"68d715b": MAKE["PROBLEMS"], "2cb4028": MAKE["PROBLEMS"] + MAKE["later_problems"]()}


def saved(kind):
    for release in PROBLEMS:
        pickles = pickle.loads(gzip.decompress((HERE / release / "pickles.gz").read_bytes()))
        expected = json.loads((HERE / release / "expected.json").read_text())
        for name in pickles:
            # A pickled lambda holds bytecode, which only the Python that wrote it can run.
            runnable = sys.version_info[:2] == (3, 11) or not name.endswith(("WORST", "<lambda>)"))
            if name.startswith(kind) and runnable:
                yield pytest.param(pickles[name], expected[name], id=f"{release} {name}")


@pytest.mark.parametrize(("pickled", "expected"), list(saved("search")))
def test_a_search_goes_on(pickled, expected):
    search = pickle.loads(pickled)
    again = pickle.loads(pickle.dumps(search))
    assert MAKE["go_on"](search, 100) == MAKE["go_on"](again, 100) == expected


@pytest.mark.parametrize(("pickled", "expected"), list(saved("result")))
def test_a_result_opens(pickled, expected):
    assert MAKE["outline"](pickle.loads(pickled)) == expected


@pytest.mark.parametrize("release", PROBLEMS)
def test_a_store_is_reused_and_holds_todays_rows(tmp_path, release):
    store = shutil.copy(HERE / release / "store.db", tmp_path)
    arguments = PROBLEMS[release], ["TOUR2-R", "FUSS-F"]
    stored = fuo.sweep(*arguments, store=store, **MAKE["SWEEP"]).drop(columns="seconds")
    with Store(store) as opened:
        assert len(opened) == len(stored) == 4 * len(PROBLEMS[release])
    assert stored.equals(fuo.sweep(*arguments, **MAKE["SWEEP"]).drop(columns="seconds"))
