"""Section XII's experiment. The paper gives all of its settings."""

from functools import partial

from fuo.experiments.experiment import Experiment
from fuo.problems import Deceptive

CAP = 100_000_000  # evaluations; a strong tournament could go on for years


def deceptive(delta: float = 0.01, dim: int = 2) -> Experiment:
    """Figure 6: how long a scheme takes to find an optimum of width `delta` in `dim` dimensions.

    A population of 1000 grows from 10, the chance of crossover is 0.25, and FUDS has a level for
    each fitness value. A run ends at the optimum, or else after 100 million evaluations.

    >>> deceptive(delta=0.01).sweep(["FUSS-R", "TOUR2-F"], runs=20)["evaluations"]
    """
    settings = {"population": 1000, "initial": 10, "crossover": 0.25, "mutation": 0.5}
    problem = Deceptive(delta, dim)
    return Experiment(
        partial(deceptive, delta=delta, dim=dim),
        problem,
        settings | {"bounds": "problem", "evaluations": CAP},
        problem.best_possible,
    )
