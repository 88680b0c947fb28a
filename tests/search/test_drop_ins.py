"""FUSS and FUDS inside DEAP and pymoo: against their definitions, and in real runs."""

import random
import sys
from pathlib import Path

import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

from fuo import InputError
from fuo.deap import auto_parents, auto_survivors, fuds, fuss
from fuo.pymoo import FUDS, FUSS, AutoSelection, AutoSurvival

CROWDED = [0.0] * 97 + [2.0, 2.0, 10.0]
TIED = [0.0, 0.0, 1.0, 1.0, 1.0]  # with 4 survivors and 2 levels, one of the 1s goes
SPHERE = get_problem("sphere", n_var=4)


class Individual(list):
    def __init__(self, genes, weights):
        super().__init__(genes)
        self.fitness = type("Fitness", (base.Fitness,), {"weights": weights})()


def in_deap(values, weight=1.0):
    individuals = [Individual([value], (weight,)) for value in values]
    for individual in individuals:
        individual.fitness.values = (individual[0],)
    return individuals


def in_pymoo(values, violations=None):
    columns = {"F": values} | ({"G": violations} if violations else {})
    return Population.new(**{k: np.array(v, float)[:, None] for k, v in columns.items()})


def test_fuss_selects_by_the_gaps_in_fitness():
    random.seed(1)
    chosen = FUSS().do(SPHERE, in_pymoo(CROWDED), 10_000, 2, seed=1)
    assert chosen.shape == (10_000, 2)
    padding = 10 / 99 / 2
    expected = np.array([1 + padding, 5, 4 + padding]) / (10 + 2 * padding)
    for values in (fuss(in_deap(CROWDED), 20_000), [each.F for each in chosen.flat]):
        shares = np.unique(values, return_counts=True)[1] / 20_000
        assert shares == pytest.approx(expected, abs=0.012)


def test_fuds_deletes_from_the_fullest_level():
    kept = fuds(in_deap(CROWDED), 9)
    assert len(set(map(id, kept))) == 9 and [10] in kept
    assert sorted(fuds(in_deap(TIED), 4, levels=2)) == [[0], [0], [1], [1]]
    assert len(fuds(in_deap([3] * 9), 4)) == 4
    assert fuds(in_deap(TIED), 0) == fuss([], 0) == []
    with pytest.warns(UserWarning, match="nothing to delete"):
        assert fuds(in_deap(TIED), 9) == in_deap(TIED)


def test_auto_selects_among_distinct_values_however_many_hold_them():
    random.seed(1)
    chosen = AutoSelection().do(SPHERE, in_pymoo(-np.array(CROWDED)), 4000, 2, seed=1)
    best_of_four = np.diff((np.arange(4) / 3) ** 4)
    for values in (auto_parents(in_deap(CROWDED), 8000), [-each.F for each in chosen.flat]):
        shares = np.unique(values, return_counts=True)[1] / 8000
        assert shares == pytest.approx(best_of_four, abs=0.015)


@pytest.mark.parametrize(("values", "gone"), [([1, 2, 3, 4, 4], 1), ([1, 2, 4, 4, 4], 4)])
def test_auto_thins_a_crowded_value_or_else_deletes_the_worst(values, gone):
    kept = AutoSurvival().do(SPHERE, in_pymoo(-np.array(values)), n_survive=4, seed=1)
    for left in (auto_survivors(in_deap(values), 4), -kept.get("F")):
        assert sorted([*np.ravel(left), gone]) == values


def test_auto_optimises_inside_both_libraries():
    toolbox, population = toolbox_and_population(1.0, 1, 30)
    toolbox.register("select", auto_survivors)
    algorithms.eaMuPlusLambda(population, toolbox, 40, 40, 0.5, 0.5, ngen=60, verbose=False)
    assert max(map(sum, population)) == 30
    algorithm = GA(pop_size=20, selection=AutoSelection(), survival=AutoSurvival())
    assert minimize(SPHERE, algorithm, ("n_gen", 40), seed=1).F[0] < 1e-4


def test_a_tie_between_levels_costs_the_worse_one():
    values = [0, 0, 1, 1]
    assert sorted(fuds(in_deap(values, 1.0), 3, levels=2)) == [[0], [1], [1]]
    assert sorted(fuds(in_deap(values, -1.0), 3, levels=2)) == [[0], [0], [1]]
    kept = FUDS(levels=2).do(SPHERE, in_pymoo(values), n_survive=3)
    assert sorted(kept.get("F")[:, 0]) == [0, 0, 1]


def toolbox_and_population(weight, seed, bits):
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda bits: (sum(bits),))
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.1)
    kind = type("Fitness", (base.Fitness,), {"weights": (weight,)})
    population = [type("Bits", (list,), {})(random.choices([0, 1], k=bits)) for _ in range(40)]
    for individual in population:
        individual.fitness = kind()
    return toolbox, population


def deap_run(weight, seed, select=fuss):
    toolbox, population = toolbox_and_population(weight, seed, 12)
    toolbox.register("select", select)
    best = tools.HallOfFame(1)
    algorithms.eaSimple(population, toolbox, 0.5, 0.5, ngen=40, halloffame=best, verbose=False)
    return sum(best[0]), population


def test_deap_runs_reach_the_optimum_and_repeat():
    best, population = deap_run(1.0, 1)
    assert best == 12 and deap_run(-1.0, 1)[0] == 0
    assert population == deap_run(1.0, 1)[1] != deap_run(1.0, 2)[1]


@pytest.mark.filterwarnings("error::UserWarning", "ignore:A class named")
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_documented_deap_recipe_solves_one_max(seed):
    page = (Path(__file__).parents[2] / "docs/your-problem.md").read_text("utf-8")
    (recipe,) = (block for block in page.split("```") if "from fuo.deap import" in block)
    names = {}
    exec(recipe.removeprefix("python").replace("random.seed(1)", f"random.seed({seed})"), names)
    assert names["best"][0] == [1] * 40
    assert len({sum(each) for each in names["population"]}) > 10  # FUDS has kept them spread out


def test_fuds_warns_when_it_has_nothing_to_delete():
    with pytest.warns(UserWarning, match="nothing to delete") as caught:
        deap_run(1.0, 1, fuds)
    assert "deap" in caught[0].filename and "fuo" not in Path(caught[0].filename).parts[-2:]


@pytest.mark.parametrize("worst", [np.inf, sys.float_info.max])
def test_a_forbidden_individual_does_not_stretch_the_range(worst):
    random.seed(1)
    values = [*CROWDED, worst]
    in_each = fuss(in_deap(values, -1.0), 4000), in_pymoo(values)
    chosen = FUSS().do(SPHERE, in_each[1], 2000, 2, seed=1)
    for picked in (np.ravel(in_each[0]), np.ravel([each.F for each in chosen.flat])):
        assert np.mean(picked == 2) == pytest.approx(0.5, abs=0.04)
    values = [0, 1, 2, 3, 3, 3, worst]
    for _ in range(10):  # in one level for all, any of 0, 1 and 2 could go
        assert {0, 1, 2} <= {each[0] for each in fuds(in_deap(values, -1.0), 5, levels=4)}
    kept = FUDS(levels=4).do(SPHERE, in_pymoo(values), n_survive=5, seed=1)
    assert {0, 1, 2} <= set(kept.get("F")[:, 0])
    nothing_allowed = in_deap([worst] * 5, -1.0)
    assert len(fuss(nothing_allowed, 3)) == len(fuds(nothing_allowed, 3)) == 3


@pytest.mark.parametrize("weight", [1.0, -1.0])
def test_the_violators_of_a_constrained_fitness_rank_last(weight):
    individuals = in_deap([-5, 0, 1, 2, 7, 8], weight)
    kind = type("Fitness", (base.ConstrainedFitness,), {"weights": (weight,)})
    for each in individuals:
        violates = each[0] in (-5, 8)
        each.fitness = kind(() if violates else (each[0],), [False, violates])
    assert sorted(auto_survivors(individuals, 4)) == [[0], [1], [2], [7]]
    forbidden = in_deap([-weight * np.inf, 0, 1, 2, 7, -weight * np.inf], weight)
    for scheme in (fuss, fuds, auto_parents):
        places = []
        for group in (individuals, forbidden):
            random.seed(1)
            places.append([[*map(id, group)].index(id(each)) for each in scheme(group, 4)])
        assert places[0] == places[1]
    individuals[0].fitness = kind((), [False, False])
    with pytest.raises(InputError, match="individual 0 has not been evaluated"):
        fuss(individuals, 1)


def test_an_infinitely_good_value_is_refused_in_the_users_sign():
    with pytest.raises(InputError, match="individual 1 has the objective -inf.* or inf for"):
        fuss(in_deap([1, -np.inf], -1.0), 1)
    with pytest.raises(InputError, match="individual 1 has the objective -inf.* or inf for"):
        FUDS().do(SPHERE, in_pymoo([1, -np.inf]), n_survive=1)


def test_a_deap_fitness_may_hold_an_array_of_one_number():
    individuals = in_deap([np.array([value]) for value in TIED], -1.0)
    assert sorted(each[0].item() for each in fuds(individuals, 4, levels=2)) == [0, 0, 1, 1]


def pymoo_run(problem, seed=1, **options):
    algorithm = GA(pop_size=20, selection=FUSS(), survival=FUDS(**options))
    bests = []
    result = minimize(
        problem, algorithm, ("n_gen", 40), seed=seed, callback=lambda a: bests.append(a.opt[0].f)
    )
    return result, bests


def test_pymoo_runs_minimise_repeat_and_report_their_best():
    result, bests = pymoo_run(SPHERE)
    assert len(result.pop) == 20 and bests == sorted(bests, reverse=True)
    assert result.F[0] < bests[0] / 3
    assert pymoo_run(SPHERE)[1] == bests != pymoo_run(SPHERE, seed=2)[1]
    pure = pymoo_run(SPHERE, keep_best=False)[1]
    assert pure != sorted(pure, reverse=True)


def test_pymoo_puts_feasibility_first():
    problem = FunctionalProblem(2, np.sum, constr_ieq=[lambda x: 1.7 - x.sum()], xl=0, xu=1)
    result, _ = pymoo_run(problem)
    assert 1.7 <= result.F[0] < 1.75 and result.pop.get("feas").all()
    mixed = in_pymoo([5, 6, np.inf, -9], violations=[0, 0, 1, 2])
    assert set(FUSS().do(problem, mixed, 50, 2, to_pop=False, seed=1).flat) == {0, 1}
    assert FUDS().do(problem, mixed, n_survive=3, return_indices=True) == [0, 1, 2]
    assert set(FUSS().do(problem, mixed[2:], 50, 2, to_pop=False, seed=1).flat) == {0, 1}


@pytest.mark.parametrize("scheme", [fuss, fuds])
def test_deap_input_that_has_no_single_fitness_is_refused(scheme):
    two = Individual([], (1.0, 1.0))
    two.fitness.values = 1, 2
    for individuals, message in [
        ([two], "single objective"),
        ([Individual([], (1.0,))], "not been evaluated"),
        ([[1]], "no DEAP fitness"),
        (in_deap([1, np.nan]), "not nan"),
    ]:
        with pytest.raises(InputError, match=message):
            scheme(individuals, 1)
    with pytest.raises(InputError, match="at least 0"):
        scheme(in_deap([1]), -1)


def test_pymoo_input_that_has_no_single_fitness_is_refused():
    with pytest.raises(InputError, match="single objective"):
        pymoo_run(get_problem("zdt1"))
    for pop, message in [
        (Population.new(X=np.eye(2)), "evaluated"),
        (in_pymoo([np.nan]), "not nan"),
    ]:
        with pytest.raises(InputError, match=message):
            FUSS().do(SPHERE, pop, 1, 2)
        with pytest.raises(InputError, match=message):
            FUDS().do(SPHERE, pop, n_survive=1)
