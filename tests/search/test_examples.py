"""The examples in the docstrings give what they show."""

import doctest

import pytest

import fuo
from fuo import problems
from fuo.search.optimize import replay

PUBLIC = [fuo.maximize, fuo.minimize, fuo.optimize, fuo.sweep, replay]
PUBLIC += [fuo.AskTell, fuo.Function, fuo.Result, problems.SetCover]


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: thing.__name__)
def test_a_docstring_has_an_example_that_holds(thing):
    names = {"fuo": fuo, "replay": replay, **vars(problems)}
    example = doctest.DocTestParser().get_doctest(thing.__doc__, names, thing.__name__, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
