"""The set covering and MAX-SAT claims and their helpers, on made-up runs."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fuo.analysis.claims import BORDERLINE, INCONCLUSIVE, NOT_REPRODUCED, PARTLY, REPRODUCED
from fuo.analysis.rules import in_view_of
from fuo.analysis.statistics import mean, sample
from fuo.paper import max_sat, set_covering
from fuo.paper.set_covering import OPERATORS, sweep_covers, timed


def made_up(objective, populations=(250, 1000), deletions="RF", noise=0.1, runs=24, **columns):
    """Runs of mean `objective(size, deletion, population)`, where size 0 stands for FUSS."""
    rng = np.random.default_rng(1)
    rows = pd.DataFrame(
        {
            "instance": "made up",
            "run": run,
            "population": population,
            "selection": f"TOUR{size}" if size else "FUSS",
            "deletion": deletion,
            "objective": objective(size, deletion, population) + rng.normal(0, noise),
            "optimum": 512,
            **columns,
        }
        for population in populations
        for size in (2, 3, 6, 12, 0)
        for deletion in deletions
        for run in range(runs)
    )
    return rows.assign(scheme=rows["selection"] + "-" + rows["deletion"])


def papers_cost(size, deletion, population):
    """Section XIV in numbers."""
    if size == 0:
        return 515 + (population == 250) * (4 if deletion == "R" else 2) - (deletion == "F")
    if deletion == "F":
        return 514
    return 515 if size == (3 if population == 250 else 6) else 525


def contrary_cost(size, deletion, population):
    if size == 0:
        return (513 if population == 250 else 560) + 10 * (deletion == "F")
    return 550 + 3 * size if deletion == "F" else 515 + (size != (6 if population == 250 else 3))


@pytest.mark.parametrize(
    "claim",
    [
        set_covering.fuds_always_helps,
        set_covering.fuss_catches_up,
        set_covering.best_size_grows,
        set_covering.worst_with_fuds_equals_best_without,
        set_covering.size_matters_less_with_fuds,
    ],
    ids=lambda claim: claim.id,
)
def test_set_covering_claims_follow_the_runs(claim):
    assert claim(made_up(papers_cost)).verdict == REPRODUCED
    assert claim(made_up(contrary_cost)).verdict == NOT_REPRODUCED


def test_tuning_and_the_extremes():
    tuning, extremes = set_covering.size_needs_tuning, set_covering.fuss_beats_only_the_extremes
    assert tuning(made_up(papers_cost)).verdict == REPRODUCED
    assert tuning(made_up(lambda *_: 530)).verdict == BORDERLINE
    assert extremes(made_up(papers_cost)).verdict == REPRODUCED
    rows = made_up(lambda size, deletion, _: 530 if size else {"R": 540, "F": 520}[deletion])
    assert extremes(rows).verdict == NOT_REPRODUCED


def at_the_ceiling(time):
    rows = made_up(time, noise=10)
    return rows.assign(objective=512, found_at=rows["objective"], evaluations=rows["objective"])


@pytest.mark.parametrize(("fuds", "verdict"), [(900, REPRODUCED), (1100, NOT_REPRODUCED)])
def test_at_a_ceiling_time_decides_who_is_better_but_not_who_is_equal(fuds, verdict):
    rows = at_the_ceiling(lambda size, deletion, _: fuds if deletion == "F" else 1000)
    assert set_covering.fuds_always_helps(rows).verdict == verdict
    assert set_covering.worst_with_fuds_equals_best_without(rows).verdict == INCONCLUSIVE


def test_differences_that_only_shrink_towards_the_optimum_are_no_shift_of_the_best_size():
    rows = made_up(lambda size, _, population: 512 + (2 + size) * 2500 / population)
    assert set_covering.best_size_grows(rows).verdict == INCONCLUSIVE


def test_time_to_the_optimum_charges_for_stalled_runs():
    rows = made_up(lambda *_: 512, [250], noise=0, found_at=1000, evaluations=9000)
    failing = (rows["scheme"] == "FUSS-R") | (rows["scheme"] == "FUSS-F") & (rows["run"] % 2 == 0)
    rows.loc[failing, "objective"] = 513
    means = timed(rows).groupby("scheme")["objective"].mean()
    assert list(means[["TOUR2-R", "FUSS-F"]]) == [1000, 10_000]
    assert np.isnan(means["FUSS-R"])


def test_the_interval_of_a_time_covers_the_truth():
    rng, size = np.random.default_rng(1), (300, 100)
    hit = rng.random(size) < 0.8
    rows = pd.DataFrame(
        {
            "scheme": np.repeat(np.arange(1, size[0] + 1), size[1]),
            "run": np.tile(np.arange(size[1]), size[0]),
            "objective": 513 - hit.ravel(),
            "found_at": rng.exponential(1000, hit.size),
        }
    ).assign(instance="made up", population=250, optimum=512, evaluations=5000)
    truth = 1000 + 5000 * 0.2 / 0.8
    ends = [mean(sample(runs)).interval() for _, runs in timed(rows).groupby("scheme")]
    assert 0.9 < np.mean([low < truth < high for low, high in ends]) < 0.99


def test_a_verdict_depends_on_a_reading_that_changes_a_setting_and_on_no_other():
    ours = made_up(papers_cost)
    readings = {
        ("luck", "other runs"): made_up(papers_cost, noise=0.2),
        ("patience", "too few runs"): made_up(papers_cost, runs=4),
        ("the repair", "a contrary one"): made_up(contrary_cost, [250]),
    }
    verdict = in_view_of(readings, set_covering.fuds_always_helps, ours)
    assert (verdict.verdict, verdict.row()["depends_on"]) == (REPRODUCED, "the repair")
    assert verdict.summary.endswith(
        "with a contrary one, the claim surely fails in 5 of 5 settings."
    )


def test_only_a_verdict_that_can_still_change_asks_for_runs():
    def cost(size, deletion, _):
        return 600 + (deletion == "F") * {2: -50, 3: 50}.get(size, 0)

    claim = set_covering.fuds_always_helps
    mixed, unclear = made_up(cost, noise=5), made_up(lambda *_: 600, noise=5)
    assert claim(mixed).undecided
    assert not max_sat.unless_partly(claim)(mixed).undecided
    assert max_sat.unless_partly(claim)(unclear).undecided


def test_other_instances_are_compared_with_our_scp42_and_not_with_the_paper():
    usual, contrary = made_up(papers_cost, [250]), made_up(contrary_cost, [250])
    assert set_covering.other_instances_agree(contrary, contrary).verdict == REPRODUCED
    assert set_covering.other_instances_agree(usual, contrary).verdict == NOT_REPRODUCED


def test_an_effect_that_only_the_other_instances_show_counts_against_their_likeness():
    flat = made_up(lambda *_: 530, [250])
    helped = made_up(lambda size, deletion, _: 530 - 10 * (size > 0 and deletion == "F"), [250])
    assert set_covering.other_instances_agree(flat, flat).verdict == REPRODUCED
    assert set_covering.other_instances_agree(flat, helped).verdict == PARTLY


@pytest.mark.parametrize(("sign", "verdict"), [(1, REPRODUCED), (-1, NOT_REPRODUCED)])
def test_crossover_claim(sign, verdict):
    more = made_up(lambda *_: 530, [250], crossover=0.8)
    default = made_up(lambda size, *_: 530 + sign * (20 - size), [250], crossover=0.5)
    assert set_covering.more_crossover_helps(pd.concat([more, default])).verdict == verdict


def test_a_stand_in_does_not_inherit_the_optimum_of_the_missing_file():
    instance = SimpleNamespace(optimum=512, options={"repair": "random"}, replace=dict)
    calls = []

    def sweep(experiment, source, schemes, **settings):
        if experiment == "name":
            calls.append((source, settings["target"], settings["bounds"]))
            instance.optimum = None
        return pd.DataFrame({"objective": [1000]})

    rows = sweep_covers(SimpleNamespace(sweep=sweep, name="07"), "name", instance, ["FUSS-F"])
    options = OPERATORS | instance.options
    assert calls == [(options, 512, (1 / 1000, 1 / 512)), (options, None, None)]
    assert rows["optimum"].isna().all()
