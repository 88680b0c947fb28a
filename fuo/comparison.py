"""Schemes side by side on the same instances: a sweep, its table and its plot."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import chain, count
from typing import TYPE_CHECKING, Any, NamedTuple

from fuo.analysis import latex
from fuo.analysis.significance import holm, paired_p
from fuo.analysis.statistics import Estimate, difference, mean, sample
from fuo.checks import choice, whole
from fuo.engine.population import LARGEST
from fuo.engine.problem import instance_of
from fuo.engine.schemes import DELETIONS, SELECTIONS, Scheme
from fuo.engine.settings import check_seed
from fuo.errors import InputError
from fuo.fingerprint import fingerprint
from fuo.search import notices
from fuo.sweeps.sweep import execute
from fuo.sweeps.tasks import Task, axis, plan

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

SCHEMES = tuple(f"{s}-{d}" for s in ("TOUR2", "TOUR4", "TOUR8", "FUSS") for d in "RF")
SAME_SELECTION = "same selection"
STAND_IN = "stand-in"  # in the name of a generated instance that takes a benchmark's place


def compare(
    problem: Any,
    schemes: str | Scheme | Iterable[str | Scheme] = SCHEMES,
    *,
    runs: int = 20,
    seed: int = 1,
    plot: bool = True,
    **settings: Any,
) -> "Comparison":
    """Run each scheme on the same instances and seeds, draw the outcome, and return it.

    Schemes are judged by their best objective or, if every run reached its target, by the
    evaluations that it took.

    Args:
        problem: a problem, or a list of instances whose objectives can be averaged.
        schemes: names, or `fuo.Scheme`s. The first is the baseline.
        runs: of each scheme on each instance. One is enough if there are several instances.
        plot: whether to draw `Comparison.plot()`.
        settings: those of `fuo.sweep`, of which only `population` may be a list.

    Returns:
        A `Comparison`. Print it, or take its `table`, `plot()` or `to_latex()`.

    Example:
        >>> import fuo
        >>> tours = fuo.problems.RandomTSP(10)
        >>> found = fuo.compare(tours, ["TOUR2-R", "TOUR2-F"], population=50, stall=10, plot=False)
        >>> print(found)  # doctest: +ELLIPSIS
        random-tsp...: means of 20 runs with 95 % intervals; lower is better.
        ...
        >>> found.table[["scheme", "runs", "baseline"]]
            scheme  runs baseline
        0  TOUR2-R    20  TOUR2-R
        1  TOUR2-F    20  TOUR2-R
    """
    sources = axis("the list of problems", problem)
    runs, seed = whole("runs", runs, 2 if len(sources) == 1 else 1), check_seed(seed)
    instances = [instance_of(source, seed, 0).resolve() for source in sources]
    if len({(each.sign, each.unit) for each in instances}) > 1:
        raise InputError(
            "compare averages over its problems, so they must measure the same thing, and be all "
            "minimised or all maximised: compare each kind by itself"
        )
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
    tasks = plan(sources, schemes, runs=runs, seed=seed, record=record, **settings)
    _refuse_repeats(tasks)
    notices.check_budget(task.settings for task in tasks)
    parsed = {task.settings.scheme: task.settings.parsed for task in tasks}
    parts = {kind: _labels(parsed, kind) for kind in ("selection", "deletion")}
    rows = execute(tasks, **how)
    names = [getattr(s, "name", i.name) for s, i in zip(sources, instances, strict=True)]
    unit, sign = instances[0].unit, instances[0].sign
    comparison = Comparison(rows, _subject(names), unit, sign, len(sources), parts)
    if plot:
        comparison.plot()
    return comparison


def _refuse_repeats(tasks: Sequence[Task]) -> None:
    """A run that counted twice would make the intervals too narrow."""
    seen = set()
    for task in tasks:
        if task.key in seen:
            raise InputError(f"the instance {task.instance.name} is in the list twice")
        seen.add(task.key)


def _subject(names: Sequence[str]) -> str:
    """The instances' names, or the first and the last of many."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= 3:
        return ", ".join(distinct)
    span, stand_ins = f"{distinct[0]} to {distinct[-1]}", sum(STAND_IN in name for name in names)
    return f"{span} ({STAND_IN}s: {stand_ins})" if stand_ins else span


def _labels(schemes: Mapping[str, Scheme], kind: str) -> dict[str, str]:
    """By scheme, a label for its "selection" or its "deletion", equal only for equal parts.

    A function's name will not do, since two lambdas or partials may share it. A deletion is called
    "mine" if its schemes are "TOUR2-mine", "TOUR4-mine" and so on.
    """
    labels, sharing = {}, defaultdict(list)
    for name, scheme in schemes.items():
        part = scheme.parts[kind == "deletion"]
        if callable(part):
            sharing[fingerprint(part).digest].append(name)
        else:
            labels[name] = getattr(scheme, kind)
    for names in sharing.values():
        endings = {name.removeprefix(f"{schemes[name].selection}-") for name in names}
        stem = endings.pop() if len(endings) == 1 else getattr(schemes[names[0]], kind)
        taken = {*SELECTIONS, *DELETIONS, *labels.values()}
        candidates = chain([stem], (f"{stem} ({number})" for number in count(2)))
        labels |= dict.fromkeys(names, next(each for each in candidates if each not in taken))
    return labels


class _Line(NamedTuple):
    """A scheme at one population, against its baseline."""

    population: int
    scheme: str
    own: Estimate
    baseline: str
    gain: Estimate
    p: float

    @property
    def is_baseline(self) -> bool:
        return self.scheme == self.baseline


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `fuo.compare` found. Print it for a summary. `rows` is the sweep, with a row per run.

    Example:
        >>> import fuo
        >>> tours, schemes = fuo.problems.RandomTSP(10), "TOUR2-R,TOUR2-F,TOUR8-R,TOUR8-F"
        >>> found = fuo.compare(tours, schemes, population=50, stall=10, plot=False)
        >>> list(found.against("same selection").table["baseline"])
        ['TOUR2-R', 'TOUR2-R', 'TOUR8-R', 'TOUR8-R']
        >>> source = found.to_latex()
    """

    rows: "pd.DataFrame"
    _name: str
    _unit: str
    _sign: int
    # Pickles of earlier releases lack these three, and take the defaults.
    _instances: int = 1
    _parts: Mapping[str, Mapping[str, str]] | None = None
    _against: str | None = None

    @property
    def table(self) -> "pd.DataFrame":
        """A row per population and scheme: its mean, and its paired gain over its `baseline`.

        A gain is positive when the scheme is better. Each interval is 95 % taken alone. `p` is the
        paired t-test's, and `p_holm` is corrected for the number of tests in the table.
        """
        import pandas as pd

        records = [
            (population, scheme, own.runs, self._measure, own.value, *own.interval())
            + (gain.value, *gain.interval(), baseline, p)
            for population, scheme, own, baseline, gain, p in self._lines()
        ]
        columns = ["population", "scheme", "runs", "measure", "mean", "low", "high"]
        columns += ["gain", "gain_low", "gain_high", "baseline", "p"]
        table = pd.DataFrame(records, columns=columns)
        return table.assign(p_holm=holm(table["p"]))

    def against(self, baseline: str | Scheme) -> "Comparison":
        """The same runs, with gains over another baseline.

        Give one of the schemes, or "same selection" to set each scheme against the first in the
        list that has its selection, so that only the deletions differ.
        """
        name = baseline.name if isinstance(baseline, Scheme) else baseline
        options = [*self.rows["scheme"].unique(), SAME_SELECTION]
        if isinstance(name, str) and name not in options and name.upper() in options:
            name = name.upper()
        return replace(self, _against=choice("baseline", name, options))

    def to_latex(self) -> str:
        """The printed summary as the source of a LaTeX table, which needs the package booktabs."""
        summary = self._summary()
        words = [place for place, name in enumerate(summary) if name in ("scheme", "baseline")]
        return latex.table(self._caption, list(summary), summary.to_numpy().tolist(), words)

    def plot(self, kind: str | None = None, *, zoom: bool = False) -> "Axes":
        """Draw the "final" results, or best-so-far "curves"; return the first panel.

        The default is "final" if tournament sizes or populations vary. Then `zoom` fits the axis
        to the schemes that are close, and writes the others' means at its edge.
        Save it with `.figure.savefig("comparison.pdf")`.
        """
        from fuo.analysis import plots, style

        rows = self._paired()
        varied = self._populations_vary or len({*plots.tournament_sizes(rows).values()}) > 1
        kind = ("final" if varied else "curves") if kind is None else kind
        label = self._label.capitalize()
        if choice("kind", kind, ("final", "curves")) == "curves":
            if self._populations_vary:
                raise InputError("curves show one population: call fuo.compare for each")
            split = rows["scheme"].nunique() > 4 and rows["deletion"].nunique() == 2
            label = f"Best {self._unit} so far"
            figure, curves = plots.curve_plot(rows, label, generations=False, split=split)
            least, most = curves["mean"].min(), curves["mean"].max()
            if self._sign < 0 and 0 < least < most / 1000:  # or all would end as one flat line
                figure.axes[0].set(yscale="log", ylim=(least / 3, most * 3))
        elif varied:
            if not self._populations_vary:  # one panel, even if "auto" chose another population
                rows = rows.assign(population=" and ".join(map(str, rows["population"].unique())))
            figure = plots.tournament_plot(rows, label, value=self._measure, zoom=zoom)[0]
        else:
            figure = plots.runs_plot(rows, label, self._measure)
        if STAND_IN in self._name:
            figure.supxlabel(style.plain(self._name), size="small", wrap=True)
        return figure.axes[0]

    def __repr__(self) -> str:
        return f"{self._caption}\n{self._summary().to_string(index=False)}"

    def _repr_html_(self) -> str:
        table = self._summary().to_html(index=False, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore">{escape(self._caption)}{table}</div>'

    @property
    def _populations_vary(self) -> bool:
        """Whether several were asked for. That "auto" chooses its own does not count."""
        return bool(self.rows.groupby(["scheme", "run"]).size().max() > self._instances)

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
        each = self.rows["run"].nunique()
        runs = f"{each * self._instances} runs"
        if self._instances > 1:
            runs += f", {each} on each of {self._instances} instances,"
        caption = f"{self._name}: means of {runs} with 95 % intervals; {better} is better."
        if lost := (self.rows["objective"].abs() > LARGEST).sum():
            caption += f" {lost} run(s) found no allowed solution, so their schemes have no mean."
        return caption

    def _paired(self) -> "pd.DataFrame":
        """The rows, with numbers for the instances, whose names may repeat, and parts labelled."""
        rows = self.rows.assign(objective=self.rows["objective"].mask(lambda x: abs(x) > LARGEST))
        if not self._populations_vary:  # "auto" may choose a population for each instance
            rows["population"] = rows.groupby("scheme")["population"].transform("max")
        rows["instance"] = rows.groupby(["scheme", "population", "run"]).cumcount()
        for kind, labels in (self._parts or {}).items():
            rows[kind] = rows["scheme"].map(labels)
        return rows

    def _baseline(self, scheme: str, selections: Mapping[str, str]) -> str:
        if self._against == SAME_SELECTION:
            return next(name for name in selections if selections[name] == selections[scheme])
        return self._against or next(iter(selections))

    def _lines(self) -> list[_Line]:
        lines, paired = [], self._paired()
        selections = dict(zip(paired["scheme"], paired["selection"], strict=True))
        for _, rows in paired.groupby("population") if self._populations_vary else [(0, paired)]:
            populations = dict(zip(rows["scheme"], rows["population"], strict=True))
            samples = {scheme: sample(rows, scheme, self._measure) for scheme in populations}
            for scheme, own in samples.items():
                baseline = self._baseline(scheme, selections)
                other = samples[baseline]
                gain = difference(own, other).linear(self._direction)
                p = math.nan if scheme == baseline else paired_p(own.values - other.values)
                lines.append(_Line(populations[scheme], scheme, mean(own), baseline, gain, p))
        return lines

    def _summary(self) -> "pd.DataFrame":
        import pandas as pd

        lines = self._lines()
        columns: dict[str, list[Any]] = {
            "population": [line.population for line in lines],
            "scheme": [line.scheme for line in lines],
            self._label: [str(line.own) for line in lines],
        }
        gain = f"gain over {lines[0].baseline}"
        if self._against == SAME_SELECTION:
            gain = "gain"
            columns["baseline"] = ["" if line.is_baseline else line.baseline for line in lines]
        columns[gain] = ["" if line.is_baseline else str(line.gain) for line in lines]
        columns["p (paired, Holm)"] = [_p_text(p) for p in holm([line.p for line in lines])]
        return pd.DataFrame(columns)


def _p_text(p: float) -> str:
    if math.isnan(p):
        return ""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
