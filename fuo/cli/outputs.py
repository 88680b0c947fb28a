"""What `fuo run` makes of a sweep's rows: a summary, the best solution and a plot."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fuo.engine.problem import Problem
from fuo.engine.run import new_run
from fuo.engine.settings import make_settings
from fuo.errors import InputError
from fuo.files import open_stream, write_whole
from fuo.formats import solution_text

if TYPE_CHECKING:
    import pandas as pd

_PICTURES = (".png", ".pdf", ".svg")


def check_destinations(paths: list[Path], inputs: list[Path], plot: Path | None) -> None:
    """Refuse, before any run, a file that could not be written or would replace another."""
    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"the plot {plot} must end in one of {', '.join(_PICTURES)}")
    taken = {path.resolve() for path in inputs}
    for path in paths:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and (not path.is_file() or open_stream(path) is not None):
            continue
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and writing it would destroy its content")
        taken.add(path.resolve())
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"cannot write {path}: {folder} is not a folder open to writing")


def summary(rows: "pd.DataFrame", instances: list[Problem]) -> str:
    """For each instance, a line per scheme."""
    import pandas as pd

    from fuo.analysis.statistics import mean

    blocks = []
    for name, problem in {problem.name: problem for problem in instances}.items():
        lines = []
        for scheme, runs in rows[rows["instance"] == name].groupby("scheme", sort=False):
            objective = runs["objective"]
            line = {"scheme": scheme, "runs": len(runs)}
            line["best"] = f"{problem.sign * (problem.sign * objective).max():.10g}"
            if len(runs) > 1:
                line["mean"] = f"{objective.mean():.6g}"
            if len(runs) > 1 and np.isfinite(objective).all():
                line["95 % interval"] = "{:.6g} to {:.6g}".format(*mean(objective).limits(0.95))
            line["evaluations per run"] = f"{runs['evaluations'].mean():,.0f}"
            line["stopped by"] = ", ".join(runs["stop"].value_counts().index)
            lines.append(line)
        heading = f"{name}: {problem.unit}, {'higher' if problem.sign > 0 else 'lower'} is better"
        table = pd.DataFrame(lines).to_string(index=False, col_space=8, na_rep="")
        blocks.append(f"{heading}\n{table}\n")
    return "\n".join(blocks)


def write_best(
    rows: "pd.DataFrame", source: Any, seed: int, settings: dict[str, Any], path: Path
) -> None:
    """Rows hold no solutions, so repeat the best run as far as its last improvement."""
    row = rows.loc[(source.instance(seed, 0).sign * rows["objective"]).idxmax()]
    number = int(row["run"])
    run = new_run(source, make_settings(row["scheme"], settings), seed, number)
    run.finish(lambda: run.evaluations >= max(row["found_at"], 1))
    write_whole(path, solution_text(run.problem, run.best))


def write_plot(rows: "pd.DataFrame", instances: list[Problem], path: Path) -> None:
    """Draw each scheme's mean best-so-far curve."""
    import matplotlib

    matplotlib.use("agg")
    from fuo.analysis.plots import curve_plot

    units = " or ".join(dict.fromkeys(problem.unit for problem in instances))
    figure, _ = curve_plot(rows, f"Best {units}", generations=False, split=False)
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    write_whole(path, picture.getvalue())
