"""Schemes side by side on one problem: a sweep, its table and its plot."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from fuo.analysis.statistics import Estimate, difference, mean, sample
from fuo.checks import choice, whole
from fuo.engine.population import LARGEST
from fuo.engine.problem import instance_of
from fuo.engine.schemes import Scheme
from fuo.errors import InputError
from fuo.search import notices
from fuo.sweeps.sweep import execute
from fuo.sweeps.tasks import axis, plan

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

SCHEMES = tuple(f"{s}-{d}" for s in ("TOUR2", "TOUR4", "TOUR8", "FUSS") for d in "RF")


def compare(
    problem: Any,
    schemes: str | Scheme | Iterable[str | Scheme] = SCHEMES,
    *,
    runs: int = 20,
    seed: int = 1,
    plot: bool = True,
    **settings: Any,
) -> "Comparison":
    """Run each scheme `runs` times, draw the outcome, and return it with 95 % intervals.

    The first scheme is the baseline. `settings` are those of `fuo.sweep`, but only `population`
    may be a list. Schemes are judged by their best objective or, if every run reached its
    target, by the evaluations that it took.
    """
    runs, seed = whole("runs", runs, 2), whole("seed", seed, 0)
    if isinstance(problem, list | tuple):
        raise InputError("compare takes one problem: use fuo.sweep for several")
    first = instance_of(problem, seed, 0).resolve()
    record = settings.pop("record", ())
    record = ["history", *(record if isinstance(record, list | tuple | set) else [record])]
    how = {name: settings.pop(name, None) for name in ("jobs", "store", "scheduler", "progress")}
    for name in settings.keys() - {"start"}:
        settings[name] = values = axis(name, settings[name])
        if len(values) > 1 and name != "population":
            raise InputError(f"compare takes one value of {name}: use fuo.sweep for a grid")
        if len(values) > 1 and None in values:
            raise InputError("compare takes numbers for population: leave it out for the default")
    if schemes is SCHEMES:
        notices.mention_auto()
    tasks = plan(problem, schemes, runs=runs, seed=seed, record=record, **settings)
    notices.check_budget(task.settings for task in tasks)
    rows = execute(tasks, **how)
    comparison = Comparison(rows, getattr(problem, "name", first.name), first.unit, first.sign)
    if plot:
        comparison.plot()
    return comparison


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `fuo.compare` found. `rows` is the sweep, with a row per run."""

    rows: "pd.DataFrame"
    _name: str
    _unit: str
    _sign: int

    @property
    def table(self) -> "pd.DataFrame":
        """A row per population and scheme: its mean and its paired gain over the first scheme.

        A gain is positive when the scheme is better. Each interval is 95 % taken alone.
        """
        import pandas as pd

        records = [
            (population, scheme, own.runs, self._measure, own.value, *own.interval())
            + (gain.value, *gain.interval())
            for population, scheme, own, gain in self._estimates()
        ]
        columns = ["population", "scheme", "runs", "measure", "mean", "low", "high"]
        return pd.DataFrame(records, columns=[*columns, "gain", "gain_low", "gain_high"])

    def plot(self, kind: str | None = None) -> "Axes":
        """Draw the "final" results, or best-so-far "curves"; return a panel.

        The default is "final" if tournament sizes or populations vary.
        """
        from fuo.analysis import plots

        rows = self.rows.assign(objective=plots.allowed(self.rows["objective"]))
        varied = self._populations_vary or len({*plots.tournament_sizes(rows).values()}) > 1
        kind = ("final" if varied else "curves") if kind is None else kind
        if choice("kind", kind, ("final", "curves")) == "curves":
            if self._populations_vary:
                raise InputError("curves show one population: call fuo.compare for each")
            split = rows["scheme"].nunique() > 4 and rows["deletion"].nunique() == 2
            label = f"Best {self._unit} so far"
            return plots.curve_plot(rows, label, generations=False, split=split)[0].axes[0]
        label = self._label.capitalize()
        if not varied:
            return plots.runs_plot(rows, label, self._measure).axes[0]
        if not self._populations_vary:  # one panel, even if "auto" chose another population
            sizes = " and ".join(map(str, rows["population"].unique()))
            rows = rows.assign(population=sizes)
        return plots.tournament_plot(rows, label, value=self._measure)[0].axes[0]

    def __repr__(self) -> str:
        return f"{self._caption}\n{self._summary().to_string(index=False)}"

    def _repr_html_(self) -> str:
        table = self._summary().to_html(index=False, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore">{escape(self._caption)}{table}</div>'

    @property
    def _populations_vary(self) -> bool:
        """Whether several were asked for. That "auto" chooses its own does not count."""
        return bool(self.rows.groupby("scheme")["population"].nunique().max() > 1)

    @property
    def _measure(self) -> str:
        return "evaluations" if (self.rows["stop"] == "target").all() else "objective"

    @property
    def _label(self) -> str:
        return f"best {self._unit}" if self._measure == "objective" else "evaluations to the target"

    @property
    def _direction(self) -> int:
        return self._sign if self._measure == "objective" else -1

    @property
    def _caption(self) -> str:
        better = "higher" if self._direction > 0 else "lower"
        runs = self.rows["run"].nunique()
        caption = f"{self._name}: means of {runs} runs with 95 % intervals; {better} is better."
        if lost := (self.rows["objective"].abs() > LARGEST).sum():
            caption += f" {lost} run(s) found no allowed solution, so their schemes have no mean."
        return caption

    def _estimates(self) -> list[tuple[Any, str, Estimate, Estimate]]:
        estimates = []
        known = self.rows.assign(objective=self.rows["objective"].mask(lambda x: abs(x) > LARGEST))
        for _, rows in known.groupby("population") if self._populations_vary else [(0, known)]:
            populations = dict(zip(rows["scheme"], rows["population"], strict=True))
            samples = {scheme: sample(rows, scheme, self._measure) for scheme in populations}
            baseline = next(iter(samples.values()))
            for scheme, own in samples.items():
                gain = difference(own, baseline).linear(self._direction)
                estimates.append((populations[scheme], scheme, mean(own), gain))
        return estimates

    def _summary(self) -> "pd.DataFrame":
        import pandas as pd

        baseline = self.rows["scheme"].iloc[0]
        records = [
            (population, scheme, str(own), "" if scheme == baseline else str(gain))
            for population, scheme, own, gain in self._estimates()
        ]
        columns = ["population", "scheme", self._label, f"gain over {baseline}"]
        return pd.DataFrame(records, columns=columns)
