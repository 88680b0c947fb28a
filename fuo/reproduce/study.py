"""Judging claims: as many runs as they need, under the primary reading and then the others."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from fuo.analysis.claims import Claim, Verdict
from fuo.analysis.looks import until_decided
from fuo.analysis.readings import Choice, Reading, every_reading
from fuo.experiments import Experiment

Sweep = Callable[..., pd.DataFrame]  # (file name, experiment, schemes, **settings)


@dataclass(frozen=True)
class Study:
    """Runs and the verdicts on them. Iterating gives the verdicts.

    Attributes:
        rows: all runs under the primary reading. Close contests have more than others.
        first: the runs that every scheme has. Only these make a fair picture of means.
        by_reading: the rows under each reading, if readings were asked for.
    """

    rows: pd.DataFrame
    first: pd.DataFrame
    verdicts: list[Verdict]
    by_reading: Mapping[Reading, pd.DataFrame] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self.verdicts)


@dataclass(frozen=True)
class Design:
    """What `Notebook.judge` runs. Each list among the `settings` is an axis of a grid."""

    experiments: Mapping[str, Experiment]
    claims: Sequence[Claim]
    schemes: Sequence[str]
    looks: Sequence[int]
    given: Sequence[Any]
    settings: Mapping[str, Any]
    weights: Mapping[str, int]

    def study(self, name: str, sweep: Sweep) -> Study:
        def run(experiment: str, schemes: list[str], runs: int, **point: Any) -> pd.DataFrame:
            chosen = self.experiments[experiment]
            sharing = len(chosen._instances) / self.weights.get(experiment, 1)
            each = max(1, round(runs / sharing))  # the instances share the runs
            rows = sweep(name, chosen, schemes, runs=each, **{**self.settings, **point})
            first = rows["run"] < max(1, round(self.looks[0] / sharing))
            return rows.assign(experiment=experiment, first=first)

        def judge(claim: Claim, rows: pd.DataFrame) -> Verdict:
            latest[claim.id] = claim(rows, *self.given)
            return latest[claim.id]

        latest: dict[str, Verdict] = {}  # the last look sees all the rows
        grid = {
            key: x for key, x in self.settings.items() if isinstance(x, list) and key != "record"
        }
        judges = [partial(judge, claim) for claim in self.claims]
        rows = until_decided(
            run, judges, self.looks, schemes=self.schemes, experiment=self.experiments, **grid
        )
        return Study(rows, rows[rows["first"]], list(latest.values()))

    def choices(self) -> list[Choice]:
        """All that its experiments leave open."""
        return list(dict.fromkeys(c for each in self.experiments.values() for c in each.choices))

    def under(self, reading: Reading) -> "Design":
        experiments = {name: each._under(reading) for name, each in self.experiments.items()}
        # A verdict that is not counted is not worth further runs.
        looks = self.looks if reading.counted else self.looks[:1]
        return replace(self, experiments=experiments, looks=looks)


def with_readings(
    study: Study, design: Design, choices: Sequence[Choice], scope: str, name: str, sweep: Sweep
) -> Study:
    """The study with the verdicts of `design`'s claims under every reading of these choices."""
    studies = {each: design.under(each).study(name, sweep) for each in every_reading(choices)}
    verdicts = {verdict.claim.id: verdict for verdict in study}
    for place, claim in enumerate(design.claims):
        readings = {each: other.verdicts[place] for each, other in studies.items()}
        verdicts[claim.id] = replace(verdicts[claim.id], readings=readings, scope=scope)
    by_reading = {each: other.rows for each, other in studies.items()}
    return replace(study, verdicts=list(verdicts.values()), by_reading=by_reading)
