"""maximize and minimize on a user's function: the spaces, the compiled path and every refusal."""

import pickle
import re
import time
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numba import njit
from scipy import stats

import fuo
from fuo.search.optimize import replay

SMALL = {"population": 30, "evaluations": 600, "seed": 1}


def weighted(x):
    total = 0.0
    for i in range(len(x)):
        total += (i + 1) * x[i]
        x[i] = 0  # the function owns its argument
    return total


compiled = njit(weighted)
SPACES = [
    fuo.Bits(70),
    fuo.Permutations(7),
    fuo.Permutations(7, move="2-opt"),
    fuo.Box([-1, 2, 3], [1, 5, 3]),
]


def grow(genome, rng):
    genome["items"].append(int(rng.integers(-3, 4)))


def splice(a, b, rng):
    a["items"][1:] = b["items"][1:]
    b["items"].clear()
    return a


LISTS = fuo.Genome(lambda rng: {"items": [int(rng.integers(9))]}, grow, splice)


def same(a, b):
    return a.history.equals(b.history) and np.array_equal(a.population, b.population)


@pytest.mark.parametrize("space", SPACES, ids=repr)
@pytest.mark.parametrize("scheme", ["FUSS-F", "TOUR3-N"])
def test_compiling_changes_nothing_and_solutions_stay_in_the_space(space, scheme):
    problem = fuo.Function(compiled, space)
    assert problem._compiled
    plain = fuo.maximize(weighted, space, scheme, **SMALL)
    assert same(plain, fuo.optimize(problem, scheme, **SMALL))
    assert [problem.objective(x) for x in plain.population] == plain.objectives.tolist()
    assert problem.objective(plain.best) == plain.objective >= plain.objectives.max()
    assert not same(plain, fuo.maximize(weighted, space, scheme, **SMALL | {"seed": 2}))


@pytest.mark.parametrize(
    ("space", "lowest", "highest"),
    [(SPACES[0], 0, 2485), (SPACES[1], 56, 112), (SPACES[2], 56, 112), (SPACES[3], 12, 20)],
)
def test_known_optima_are_found(space, lowest, highest):
    settings = {"population": 100, "evaluations": 20_000, "seed": 1}
    assert fuo.maximize(compiled, space, "TOUR4-R", **settings).objective == highest
    result = fuo.minimize(compiled, space, "TOUR4-R", target=lowest, **settings)
    assert (result.objective, result.stop) == (lowest, "target")


def test_a_box_is_searched_finely():
    centre = np.array([0.3, -1234.5])
    box = fuo.Box([0, -2000], [1, 2000])
    settings = {"population": 40, "evaluations": 4000, "seed": 1}
    result = fuo.minimize(lambda x: np.abs(x / centre - 1).sum(), box, "TOUR4-R", **settings)
    assert result.best == pytest.approx(centre, rel=1e-4)


def test_individuals_are_created_uniformly():
    def created(space):
        problem = fuo.Function(compiled, space)
        return replay(problem, "FUSS-F", population=2400, generations=1, seed=1).population

    for space, kinds in [(fuo.Bits(4), 16), (fuo.Permutations(4), 24)]:
        counts = Counter(map(tuple, created(space)))
        assert len(counts) == kinds and stats.chisquare(list(counts.values())).pvalue > 1e-3
    assert stats.kstest(np.ravel(created(fuo.Box(2, 5))), "uniform", (2, 3)).pvalue > 1e-3


def test_bits_cross_uniformly_and_mutate_one():
    def children(parents, **settings):
        search = fuo.AskTell(fuo.Bits(150), "RAND-R", population=parents, seed=1, **settings)
        first = [search.ask() for _ in range(parents)]
        for trial in first:
            search.tell(trial, 0)
        return [t.solution for t in first], np.array([search.ask().solution for _ in range(600)])

    (a,), mutants = children(1, crossover=0)
    assert ((mutants != a).sum(axis=1) == 1).all()
    (a, b), crossed = children(2, crossover=1, mutation=0)
    assert (crossed[:, a == b] == a[a == b]).all()
    from_a = crossed[:, a != b] == a[a != b]
    mixed = from_a[from_a.any(axis=1) & ~from_a.all(axis=1)]
    assert len(mixed) > 250 and np.abs(mixed.mean(axis=0) - 0.5).max() < 0.12


@pytest.mark.parametrize("bounds", [None, (500, 2000)])
def test_minimising_mirrors_maximising(bounds):
    low = fuo.minimize(compiled, SPACES[0], bounds=bounds, **SMALL)
    mirrored = bounds and (-bounds[1], -bounds[0])
    high = fuo.maximize(lambda x: -weighted(x), SPACES[0], bounds=mirrored, **SMALL)
    assert low.objective == -high.objective
    assert np.array_equal(low.population, high.population)


def test_own_genomes_are_seeded_and_safe_from_edits():
    def total(genome):
        return sum(genome.pop("items"))

    result = fuo.maximize(total, LISTS, "TOUR3-F", record="diversity", **SMALL)
    assert [total(each) for each in result.population] == result.objectives.tolist()
    assert sum(result.best["items"]) == result.objective > 20
    assert same(result, fuo.maximize(total, LISTS, "TOUR3-F", **SMALL))
    assert pickle.loads(pickle.dumps(result)).population == result.population


def test_a_genome_needs_no_crossover():
    space = fuo.Genome(lambda rng: 0, lambda n, rng: n + int(rng.choice([-1, 1])))
    assert fuo.minimize(lambda n: abs(n - 7), space, **SMALL).best == 7
    with pytest.raises(fuo.InputError, match="no crossover function"):
        fuo.minimize(abs, space, crossover=0.5, **SMALL)
    with pytest.raises(fuo.InputError, match="create function must return"):
        fuo.minimize(abs, fuo.Genome(lambda rng: None, grow), **SMALL)


def test_the_function_is_called_once_per_evaluation():
    calls = []
    result = fuo.maximize(lambda x: calls.append(x) or 1, SPACES[0], **SMALL)
    assert len(calls) == result.evaluations == 600


@pytest.mark.parametrize(
    "value",
    [1, True, np.True_, np.float32(1), np.ones(1), Fraction(1), Decimal(1), (1,), (np.ones(1),)]
    + [pd.Series([1], ["cost"]), pd.DataFrame([1])],
    ids=repr,
)
def test_any_real_number_is_a_fitness(value):
    assert fuo.maximize(lambda x: value, SPACES[0], population=1, evaluations=3).objective == 1


@pytest.mark.parametrize("scheme", ["FUSS-F", "TOUR4-F", "FUSS-C", "SI-S", "auto"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_forbidden_solution_is_the_worst_there_is_and_stretches_no_range(scheme, sign):
    def run(worst):
        def function(x):
            return sign * (-worst if x[0] > 0.5 else x.sum())

        search = fuo.maximize if sign > 0 else fuo.minimize
        return search(function, fuo.Box(0, 1, n=3), scheme, **SMALL | {"evaluations": 1500})

    result = run(np.inf)
    assert 2.3 < sign * result.objective <= 2.5
    assert np.array_equal(result.population, run(np.finfo(float).max).population)


def test_prop_says_that_it_cannot_minimise_in_the_users_sign():
    with pytest.raises(fuo.InputError, match=r"PROP\) cannot minimise .* value \d+: .*TOUR4"):
        fuo.minimize(lambda x: 1 + x.sum(), fuo.Bits(16), "PROP-R", **SMALL)


def failing_after(calls, failure):
    seen = []

    def function(x):
        if len(seen) == calls:
            return failure()
        seen.append(weighted(x))
        return seen[-1]

    return function, seen


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (np.nan, "a number, not nan"),
        (np.ma.masked, "a number, not nan"),
        *((v, "one real number") for v in (None, "3", (1, 2), 1j, np.complex128(1), np.ones(2))),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_bad_fitness_is_named_and_loses_nothing(value, message):
    function, seen = failing_after(50, lambda: value)
    with pytest.raises(fuo.InputError, match=message) as caught:
        fuo.maximize(function, SPACES[0], **SMALL)
    result = fuo.last_result()
    assert caught.value.result is result
    assert (result.evaluations, result.objective, result.stop) == (50, max(seen), "unfinished")


@pytest.mark.parametrize("how", [{}, {"batch": 10}])
@pytest.mark.parametrize("value", [np.inf, 10**400, 1e300], ids=["inf", "10**400", "1e300"])
def test_an_infinitely_good_solution_is_refused_and_kept(value, how):
    seen = []

    def function(x):
        seen.append(x)
        return value if len(seen) == 50 else x.sum()

    with pytest.raises(fuo.InputError, match="is perfect.* not allowed gets -inf") as caught:
        fuo.maximize(function, SPACES[0], **SMALL, **how)
    result = fuo.last_result()
    assert np.array_equal(result.best, seen[49]) and result.objective >= 1e300
    assert (result.found_at, result.stop) == (50, "target") and "no allowed" not in str(result)
    assert caught.value.result.objective == max(x.sum() for x in seen[:49])


@pytest.mark.parametrize(
    ("function", "space", "settings"),
    [
        (lambda x: -((x - 1000) ** 2).sum(), fuo.Integers(0, 2**32, n=2), {}),
        (lambda x: -float(((x - 1000) ** 2).sum()), fuo.Integers(0, 2**32, n=2), {}),
        (lambda x: 2**60 + int(x.sum()), fuo.Bits(8), {}),
        (njit(lambda x: 2**60 + x.sum()), fuo.Bits(8), {}),
        (lambda x: 2**53, fuo.Bits(8), {"target": 2**53 + 1}),
    ],
    ids=["overflow", "overflow as a float", "value", "compiled value", "target"],
)
def test_whole_numbers_too_large_for_a_float_are_warned_of(function, space, settings):
    with pytest.warns(UserWarning, match=r"above 2\*\*53"):
        fuo.maximize(function, space, "TOUR4-R", **SMALL, **settings)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_large_penalty_that_is_exact_brings_no_warning():
    result = fuo.minimize(lambda x: 10**18 * int(x[0]), fuo.Integers(0, 1, n=2), "auto", **SMALL)
    assert result.objective == 0


@pytest.mark.parametrize(
    "seed",
    [np.random.default_rng, np.random.RandomState, np.random.SeedSequence, (2**64).__add__],
    ids=["Generator", "RandomState", "SeedSequence", "large"],
)
def test_other_kinds_of_seed_repeat_a_run(seed, tmp_path):
    problem, how = fuo.Function(weighted, SPACES[0]), {"population": 10, "evaluations": 100}
    one, again, other = (fuo.optimize(problem, "FUSS-F", seed=seed(n), **how) for n in (7, 7, 8))
    assert same(one, again) and not same(one, other)
    assert same(one, fuo.optimize(problem, "FUSS-F", seed=one.seed, **how))
    how |= {"runs": 2, "jobs": 1, "store": tmp_path / "s"}
    rows = fuo.compare(problem, ["FUSS-F"], seed=seed(7), plot=False, **how).rows
    assert (rows["seed"][0], rows["objective"][0]) == (one.seed, one.objective)
    assert fuo.AskTell(SPACES[0], "auto", seed=(now := time.time_ns())).result.seed == now


@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
@pytest.mark.parametrize("calls", [0, 50])
def test_an_exception_passes_through_and_loses_nothing(kind, calls):
    def fail():
        raise kind("mine")

    function, seen = failing_after(calls, fail)
    with pytest.raises(kind, match="mine") as caught:
        fuo.minimize(function, SPACES[0], **SMALL)
    result = caught.value.result
    assert result is fuo.last_result() and result.evaluations == calls
    assert "unfinished" in str(result)
    if calls:
        assert weighted(result.best) == min(seen)
        assert "fuo.last_result()" in caught.value.__notes__[-1]


def test_compiled_failures_give_their_cause():
    @njit
    def fragile(x):
        if x[0] > 0.99:
            raise ValueError("too far right")
        if x[0] < -0.99:
            return None
        return x[0]

    for low, high, kind, message in [
        (0, 1, ValueError, "too far right"),
        (-1, 0, fuo.InputError, "not None"),
    ]:
        problem = fuo.Function(fragile, fuo.Box(low, high))
        assert problem._compiled
        with pytest.raises(kind, match=message) as caught:
            fuo.optimize(problem, evaluations=10_000, seed=1)
        assert "While evaluating fragile at [" in caught.value.__notes__[0]
        assert abs(caught.value.result.objective) <= 0.99
    with pytest.raises(fuo.InputError, match="not nan"):
        fuo.maximize(njit(lambda x: x[0] * np.nan), fuo.Box(0, 1), **SMALL)
    with pytest.raises(fuo.InputError, match="one real number, not '3'"):
        fuo.maximize(njit(lambda x: "3"), fuo.Box(0, 1), **SMALL)


def test_a_recompiled_function_is_the_one_that_runs():
    namespace = {"level": 1.0}
    function = njit(eval("lambda x: level", namespace))
    assert fuo.maximize(function, SPACES[0], **SMALL).objective == 1
    namespace["level"] = 2.0
    function.recompile()
    assert fuo.maximize(function, SPACES[0], **SMALL).objective == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scheme": "FUS-F"}, "Did you mean FUSS-F"),
        ({"crossover": 1.5}, "crossover, a probability, must be from 0 to 1"),
        ({"mutation": -0.1}, "mutation, a probability, must be from 0 to 1"),
        ({"bounds": (2, 1)}, "low < high"),
        ({"bounds": "problem"}, "no bounds of its own"),
        ({"evaluations": None}, "needs a stop rule"),
        ({"population": 10**13}, "GB of memory"),
        ({"populaton": 10}, "Did you mean population"),
        ({"sed": 1}, "Did you mean seed"),
        ({"budget": 500}, "Did you mean evaluations"),
        ({"maxiter": 5}, "Did you mean generations"),
        ({"x0": [1]}, "Did you mean start"),
        ({"timeout": 5}, "Did you mean callback"),
        ({"callback": lambda: None}, r"callback must take \(result\)"),
        ({"minimize": True}, "call fuo.minimize"),
    ],
)
def test_bad_settings_are_refused_before_any_evaluation(settings, message):
    with pytest.raises(fuo.InputError, match=message):
        fuo.maximize(lambda x: 1 / 0, SPACES[0], **SMALL | settings)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fuo.Bits(0), "at least 1"),
        (lambda: fuo.Bits(10**12), "at most"),
        (lambda: fuo.Permutations(1), "at least 2"),
        (lambda: fuo.Permutations(5, move="swop"), "Did you mean swap"),
        (lambda: fuo.Box([0, 3], [1, 2]), "coordinate 1 are reversed"),
        (lambda: fuo.Box([0, 0], [1, 1, 1]), "disagree"),
        (lambda: fuo.Box([0, 0], 1, 3), "disagree"),
        (lambda: fuo.Box([], []), "at least 1"),
        (lambda: fuo.Box(0, np.inf), "finite"),
        (lambda: fuo.Box([np.nan], [1]), "finite"),
        (lambda: fuo.Box("low", 1), "numbers"),
        (lambda: fuo.Genome(list, None), "mutate must be callable"),
        (lambda: fuo.Genome(list, lambda g: g), r"mutate must take \(genome, rng\), not \(g\)"),
        (lambda: fuo.Function(lambda x, y: 0, fuo.Bits(2)), r"must take \(solution\)"),
        (lambda: fuo.Box(np.array(2), np.array(1), 3), "reversed"),
        (lambda: fuo.Function(fuo.Bits(3), sum), "function must be callable"),
        (lambda: fuo.Function(sum, 64), "not a space"),
        (lambda: fuo.Function(sum, fuo.Bits), "not a space"),
        (lambda: fuo.Function(sum, fuo.Bits(3), minimize="no"), "True or False"),
        (lambda: fuo.Function(sum, fuo.Bits(3)).objective([1, 0]), "not in Bits"),
        (lambda: fuo.Function(sum, fuo.Permutations(2)).objective([1, 1]), "not in Perm"),
        (lambda: fuo.optimize(sum, stall=1), r"fuo.Function\(sum, space\)"),
    ],
)
def test_bad_spaces_and_functions_are_refused(make, message):
    with pytest.raises(fuo.InputError, match=message):
        make()


def test_a_result_prints_briefly_and_as_text():
    name = r"<b>$\broken$"
    result = fuo.optimize(fuo.Function(compiled, fuo.Bits(5000), name=name), **SMALL)
    assert len(str(result)) < 350 and f"{result.objective:.0f}" in str(result)
    assert re.search("[01]{20} ... [01]{20}", str(result))
    assert "<b>" not in result._repr_html_() and "&lt;b&gt;" in result._repr_html_()
    axes = result.plot()
    axes.figure.canvas.draw()
    expected = [*result.history.to_numpy().tolist(), [600, result.objective]]
    assert axes.lines[0].get_xydata().tolist() == expected
    assert result.plot(axes) is axes and len(axes.lines) == 2
    plt.close(axes.figure)
