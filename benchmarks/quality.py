"""What "auto" finds beside other optimisers, at equal budgets.

It prints two tables of docs/auto.md: for the problems that "auto" was not designed on, and for
problems of 500 or more variables. Nothing is timed, so the machine need not be idle. Most of the
time goes to the rivals "ga" and "cma".
"""

import argparse
from collections.abc import Callable
from importlib.metadata import version

import pandas as pd
from rivals import Values, cma_values, one_plus_one, pymoo_values

import fuo
from fuo.paper import beyond_problems as standard
from fuo.paper.beyond_problems import HELD_OUT, Standard
from fuo.paper.beyond_the_paper import duels, tally

BUDGETS = (1_000, 5_000, 50_000)
RUNS = 20
RIVALS = {
    "ga": f"pymoo {version('pymoo')}'s GA",
    "random": "Random sampling",
    "default": "FUSS-F, the default",
    "1+1": "(1+1) EA",
    "cma": f"CMA-ES (cma {version('cma')})",
}
LARGE = [
    Standard("smooth", standard.linear, "bits", 1000),
    Standard("rugged", standard.spin_glass, "bits", 500),
    Standard("deceptive", standard.traps_of_4, "bits", 500),
    Standard("permutations", standard.euclidean_tour, "orders", 500),
    Standard("smooth", standard.sphere, "box", 500, -5, 5, "shifted"),
    Standard("multimodal", standard.rastrigin, "box", 500, -5, 5, "shifted"),
]


def at_each_budget(sweep: Callable[[int], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(sweep(budget).assign(budget=budget) for budget in BUDGETS)


def read_off(values_of: Values, problems: list[Standard], long_runs: int) -> pd.DataFrame:
    """An optimiser that does not know its budget can have one run read at several."""
    rows = []
    for problem in problems:
        for run in range(max(RUNS // 2, long_runs)):
            budgets = BUDGETS if run < long_runs else BUDGETS[:-1]
            values = values_of(problem, budgets[-1], run + 1)
            rows += [(problem.name, budget, min(values[:budget])) for budget in budgets]
    return pd.DataFrame(rows, columns=["instance", "budget", "objective"])


def rows_of(rival: str, problems: list[Standard], long_runs: int) -> pd.DataFrame:
    plain = [problem.replace(moves="plain") for problem in problems]
    match rival:
        case "ga":
            return read_off(pymoo_values, problems, long_runs)
        case "cma":
            return read_off(cma_values, [p for p in problems if p.genes == "box"], long_runs)
        case "1+1":
            return at_each_budget(lambda b: one_plus_one(problems, evaluations=b, runs=RUNS))
        case "random":
            return at_each_budget(
                lambda b: fuo.sweep(plain, "RAND-R", population=b, evaluations=b, runs=RUNS)
            )
    return at_each_budget(lambda b: fuo.sweep(plain, "FUSS-F", evaluations=b, runs=RUNS))


def report(title: str, problems: list[Standard], rivals: list[str], long_runs: int) -> None:
    """Print the tally, then the median values of every comparison that "auto" does not tie."""
    frames = [at_each_budget(lambda b: fuo.sweep(problems, "auto", evaluations=b, runs=RUNS))]
    frames += [rows_of(each, problems, long_runs).assign(scheme=RIVALS[each]) for each in rivals]
    rows = pd.concat(frames)
    table = duels(rows)
    medians = rows.groupby(["instance", "budget", "scheme"])["objective"].median()
    table["auto's median"] = [
        medians[row.problem, row.budget, "auto"] for row in table.itertuples()
    ]
    table["rival's"] = [medians[row.problem, row.budget, row.rival] for row in table.itertuples()]
    print(f"{title}\n\n{tally(table).to_string()}\n")
    decided = table[table["outcome"] != "tie"].sort_values(["outcome", "rival"])
    print(decided.to_string(index=False, float_format="{:.4g}".format), end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rivals", nargs="+", choices=RIVALS, default=list(RIVALS))
    parser.add_argument(
        "--long-runs", type=int, default=3, help="of ga and cma, to the largest budget"
    )
    options = parser.parse_args()
    long_runs = max(options.long_runs, 2)
    report(f"{len(HELD_OUT)} held-out problems", HELD_OUT, options.rivals, long_runs)
    if specialists := [each for each in options.rivals if each in ("1+1", "cma")]:
        report(f"{len(LARGE)} problems of 500 or more variables", LARGE, specialists, long_runs)


if __name__ == "__main__":
    main()
