"""The settings that a set covering experiment takes from its instance's published optimum."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from fuo.paper.benchmarks import Benchmark
    from fuo.paper.notebook import Notebook

FLOOR = 500 / 512  # FUDS's top level ends at this share of the optimal cost: 500 on scp42


def sweep_covers(
    nb: Notebook, experiment: str, instance: Benchmark, schemes: Any, **settings: Any
) -> pd.DataFrame:
    """`nb.sweep` with FUDS's bounds and a stop at the optimum, which changes no final cost.

    A stand-in has no known optimum: its runs go on until they stall, and FUDS spans the range seen
    so far. The rows gain the column `optimum`.
    """
    optimum = instance.optimum
    known = {"target": optimum, "bounds": (0, 1 / round(FLOOR * optimum))} if optimum else {}
    rows = nb.sweep(experiment, instance, schemes, **known | settings)
    if instance.optimum != optimum:  # the file proved to be missing, and a stand-in took its place
        return sweep_covers(nb, experiment, instance, schemes, **settings)
    return rows.assign(optimum=float(optimum or "nan"))
