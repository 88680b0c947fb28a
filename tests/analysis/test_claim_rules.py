"""Every kind of rule gives every verdict, on made-up data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fuo.analysis.claims import (
    BORDERLINE,
    INCONCLUSIVE,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    as_markdown,
    claim,
)
from fuo.analysis.rules import (
    about,
    all_of,
    better,
    equal,
    exact,
    no_worse,
    of_order,
    turns,
    within,
)
from fuo.analysis.statistics import as_sample, difference, mean, sample


def near(value, error=0.01, runs=50):
    """An estimate with this mean and standard error."""
    return mean(value + stats.zscore(np.arange(runs), ddof=1) * error * runs**0.5)


RULES = {  # a rule, a value that meets it, and one that does not
    "better": (better, 1, -1),
    "better by a margin": (lambda x: better(x, margin=1), 0.1, -0.1),
    "of order": (lambda x: of_order(x, 1), 1.1, 0.5),
    "of order or less": (lambda x: of_order(x, 1, or_less=True), 0.5, 1.5),
    "equal": (lambda x: equal(x, 0.5), 0.2, -1),
    "no worse": (lambda x: no_worse(x, 0.5), -0.2, -1),
    "about": (lambda x: about(x, 2), 0.6, 0.4),
    "within": (lambda x: within(x, 4, 5), 4.5, 5.5),
    "at most": (lambda x: within(x, high=5), -100, 5.5),
}


@pytest.mark.parametrize(("rule", "good", "bad"), RULES.values(), ids=RULES)
def test_each_rule_gives_each_verdict(rule, good, bad):
    assert rule(near(good)).verdict == REPRODUCED
    assert rule(near(bad)).verdict == NOT_REPRODUCED
    assert rule({"a": near(good), "b": near(bad)}).verdict == PARTLY
    assert rule(near(good, error=100)).verdict == INCONCLUSIVE
    assert rule({}).verdict == INCONCLUSIVE
    for value in (good, bad):
        few = rule(near(value, runs=6))
        assert (few.verdict, "too few" in few.evidence) == (INCONCLUSIVE, True)


def test_exact_checks_give_each_verdict():
    checks = [{"a": True}, {"a": True, "b": False}, {"a": False}, {}]
    verdicts = [exact(each).verdict for each in checks]
    assert verdicts == [REPRODUCED, PARTLY, NOT_REPRODUCED, INCONCLUSIVE]
    assert "fails for b" in exact(checks[1]).evidence
    assert exact(np.False_, "3 is not 4").evidence == "3 is not 4"


@pytest.mark.parametrize(
    ("parts", "verdict", "counts"),
    [
        ("holds true", REPRODUCED, (2, 0, 0)),
        ("true fails", PARTLY, (1, 1, 0)),
        ("holds holds open", INCONCLUSIVE, (2, 0, 1)),
        ("holds missing", INCONCLUSIVE, (1, 0, 0)),
        ("holds narrow", BORDERLINE, (1, 0, 1)),
        ("narrow open", INCONCLUSIVE, (0, 0, 2)),
        ("fails open narrow", NOT_REPRODUCED, (0, 1, 2)),
    ],
)
def test_parts_combine(parts, verdict, counts):
    kinds = {
        "holds": better(near(1)),
        "fails": better(near(-1)),
        "open": better(near(0, error=9), margin=1),
        "narrow": better(near(0), margin=1),
        "true": exact(True),
        "missing": better({}),
    }
    found = all_of({str(i): kinds[name] for i, name in enumerate(parts.split())})
    assert (found.verdict, (found.held, found.failed, found.open)) == (verdict, counts)
    assert all_of({"whole": found}).verdict == verdict


def test_reversed_is_told_from_negligible():
    assert "(reversed)" in better(near(-0.1), margin=1).evidence
    negligible = better(near(0), margin=1)
    assert (negligible.verdict, negligible.undecided) == (BORDERLINE, ())
    assert "(negligible)" in negligible.evidence


def test_a_narrow_interval_on_the_margin_is_borderline():
    assert equal(near(-5, error=0.4), 5).verdict == no_worse(near(-5, 0.4), 5).verdict == BORDERLINE
    assert equal(near(-5, error=2), 5).verdict == INCONCLUSIVE


def test_a_claim_turns_on_a_choice_only_if_a_setting_surely_crosses_over():
    ours = better({"a": near(1, error=0.1), "b": near(5)})
    assert turns(ours, better({"a": near(-0.1, error=0.1)}))
    assert not turns(ours, better({"a": near(9), "c": near(-1)}))
    assert not turns(ours, better({"a": near(-1, error=1)}))
    assert not turns(ours, better({"a": near(-1, runs=6)}))


def test_a_failed_test_of_difference_is_not_equality():
    vague = near(0, error=1)
    assert better(vague).verdict == equal(vague, 0.5).verdict == INCONCLUSIVE


def test_many_settings_need_stronger_evidence_to_fail_but_not_to_hold():
    assert better(near(-3, error=1)).verdict == NOT_REPRODUCED
    assert better({i: near(-3, error=1) for i in range(28)}).verdict == INCONCLUSIVE
    many = better({f"setting {i}": near(3, error=1) for i in range(28)})
    assert (many.verdict, many.tally) == (REPRODUCED, "in 28 of 28 settings")
    assert len(many.evidence) < 160


def test_a_ceiling_proves_no_equality_and_refutes_no_gain():
    costs = [512.0] * 48 + [513.0] * 2
    rows = pd.DataFrame(
        {"instance": "x", "run": run, "scheme": scheme, "objective": cost}
        for scheme, values in {"A": costs, "B": costs[::-1], "C": [515, 516] * 25}.items()
        for run, cost in enumerate(values)
    )
    assert equal(difference(sample(rows, "A"), sample(rows, "B")), 1).verdict == REPRODUCED
    a, b, c = (sample(rows.assign(optimum=512), scheme) for scheme in "ABC")
    for finding in (equal(difference(a, b), 1), better(difference(a, b), margin=1)):
        assert (finding.verdict, "ceiling" in finding.evidence) == (INCONCLUSIVE, True)
        assert not finding.undecided
    assert better(difference(c, a)).verdict == REPRODUCED


def test_censored_runs_prove_slowness_but_not_speed():
    capped = mean(replace(as_sample([100, 101] * 10), censored=np.ones(20, dtype=bool)))
    assert within(capped, low=50).verdict == REPRODUCED
    assert within(capped, high=50).verdict == NOT_REPRODUCED
    assert within(capped, high=200).verdict == INCONCLUSIVE
    assert "censored" in within(capped, high=200).evidence
    assert not within(capped, high=200).undecided


def test_a_claim_is_judged_afresh_on_any_rows():
    @claim("X1", "I", main=True)
    def positive(rows):
        """Claim: A is |positive| <b>.
        Rule: If it is {REPRODUCED}, its mean is
        over $0.
        """
        return better(mean(sample(rows, "A"))).saying("It is.", depends_on="the sign")

    rows = pd.DataFrame(
        {"instance": "x", "run": range(20), "scheme": "A", "objective": [1, 2] * 10}
    )
    assert positive(rows.assign(objective=-rows["objective"])).verdict == NOT_REPRODUCED
    assert positive(rows.assign(scheme="B")).verdict == INCONCLUSIVE
    row = positive(rows).row()
    assert (row["verdict"], row["evidence"]) == (REPRODUCED, "1.50 [1.17, 1.83]; 20 runs")
    assert row["rule"] == "If it is reproduced, its mean is over $0."
    columns = ("main", "held", "failed", "open", "summary", "depends_on")
    assert [row[name] for name in columns] == ["yes", "1", "0", "0", "It is.", "the sign"]
    page = as_markdown([row], note="quick scale")
    assert page.startswith("**quick scale**")
    assert r"A is \|positive\| &lt;b&gt;." in page
    assert page.index("It is.") < page.index("<details>") < page.index("X1")
