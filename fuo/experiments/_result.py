"""What one run found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fuo._jit import Array
from fuo.engine._run import Run
from fuo.engine._settings import RECORDS
from fuo.problems._problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """The best solution ever seen, and how the run got there."""

    best: Any
    objective: float
    evaluations: int
    found_at: int
    stop: str
    scheme: str
    seed: int
    seconds: float = field(repr=False)
    _problem: Problem = field(repr=False)
    _genomes: Array = field(repr=False)
    _objectives: Array = field(repr=False)
    _recorded: dict[str, list[list[float]]] = field(repr=False)

    @property
    def history(self) -> "pd.DataFrame":
        """The best objective so far: a row (evaluations, objective) per improvement."""
        return self._table("history")

    @property
    def diversity(self) -> "pd.DataFrame":
        """Mean Hamming distances at each improvement; empty without record="diversity"."""
        return self._table("diversity")

    @property
    def population(self) -> list[Any]:
        """The final population's solutions."""
        return [self._problem._decode(genome) for genome in self._genomes]

    @property
    def objectives(self) -> Array:
        """Their objectives, in the same order."""
        return self._objectives.copy()

    def _table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(self._recorded.get(name, []), columns=list(RECORDS[name]))
        return table.astype({"evaluations": "int64"})


def result_of(run: Run) -> Result:
    """A snapshot of a run, finished or not."""
    recorded = {name: run.recorded(name) for name in {"history", *run.settings.record}}
    return Result(
        run.best,
        run.objective,
        run.evaluations,
        run.found_at,
        run.stop,
        run.settings.scheme,
        run.seed,
        run.seconds,
        run.problem,
        *run.members(),
        recorded,
    )
