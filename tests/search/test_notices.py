"""The warning of a short budget, the mention of "auto" and the progress bar."""

import re
import time

import pytest

import fuo
from fuo.search import notices

ONES = fuo.Function(sum, fuo.Bits(8))
SMALL = {"population": 10, "evaluations": 100, "seed": 1}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def auto_not_yet_mentioned():
    notices.mention_auto.cache_clear()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            {"evaluations": 500},
            "500 evaluations .* population of 1,000, so nothing is ever selected",
        ),
        ({"population": 20, "generations": 1}, "nothing is ever selected"),
        ({"population": 20, "generations": 50, "evaluations": 70}, "only 3.5 generations"),
    ],
)
def test_a_short_budget_is_warned_of_once_at_the_users_line(settings, cause):
    for call in [
        lambda: fuo.optimize(ONES, "FUSS-F", **settings),
        lambda: fuo.maximize(sum, fuo.Bits(8), "FUSS-F", **settings),
        lambda: fuo.AskTell(fuo.Bits(8), "FUSS-F", **settings),
        lambda: fuo.compare(ONES, ["TOUR4-R", "FUSS-F"], runs=2, jobs=1, plot=False, **settings),
    ]:
        with pytest.warns(UserWarning, match=cause) as caught:
            call()
        assert [each.filename for each in caught] == [__file__]


def test_a_batch_that_takes_much_of_the_budget_is_warned_of():
    with pytest.warns(UserWarning, match="only 2 generations with a batch of 50.* smaller batch"):
        fuo.optimize(ONES, "FUSS-F", batch=50, **SMALL)


def test_enough_generations_and_sweeps_bring_no_notice(capsys):
    fuo.optimize(ONES, "FUSS-F", **SMALL)
    fuo.optimize(ONES, "TOUR4-R", initial=10, evaluations=100)
    fuo.optimize(ONES, "TOUR4-R", population=10, stall=1)
    fuo.optimize(ONES, "auto", evaluations=1000)
    fuo.AskTell(fuo.Bits(8), "FUSS-F")
    fuo.sweep(ONES, "FUSS-F", population=10, generations=1, jobs=1)
    assert "auto" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "call",
    [
        lambda: fuo.optimize(ONES, **SMALL),
        lambda: fuo.minimize(sum, fuo.Bits(8), **SMALL),
        lambda: fuo.AskTell(fuo.Bits(8), **SMALL),
        lambda: fuo.compare(ONES, runs=2, jobs=1, plot=False, **SMALL),
    ],
)
def test_a_call_without_a_scheme_is_told_of_auto_once(call, capsys):
    call(), call()
    printed = capsys.readouterr()
    assert printed.err.count('"auto"') == 1 and not printed.out


def test_the_default_scheme_is_still_the_papers():
    result = fuo.optimize(ONES, **SMALL)
    assert type(result.scheme) is str and result.scheme == "FUSS-F"


@pytest.mark.parametrize("how", [{}, {"batch": 5}, {"evaluations": None, "stall": 10}])
def test_a_long_run_shows_its_best_value_if_someone_watches(monkeypatch, capsys, how):
    def bar(**settings):
        slow = fuo.Function(lambda x: time.sleep(0.002) or 12.5, fuo.Bits(8))
        fuo.optimize(slow, "FUSS-F", **SMALL | how | settings)
        return capsys.readouterr().err

    monkeypatch.setattr(notices, "PATIENCE", 3600)
    assert "best" not in bar(progress=True)
    monkeypatch.setattr(notices, "PATIENCE", 1e-6)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    drawn = bar()
    assert "best 12.5" in drawn and "nan" not in drawn
    assert bool(re.search(r"/100 ", drawn)) == ("stall" not in how)
    assert not bar(progress=False)
