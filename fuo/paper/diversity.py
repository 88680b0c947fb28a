"""Section XV: the shape and the diversity of populations on MAX-SAT.

Diversity is the mean Hamming distance in bits, and schemes are compared at equal best fitness.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fuo.analysis import style
from fuo.analysis.claims import INCONCLUSIVE, Claim, Finding, claim
from fuo.analysis.margins import CLAUSES, DIVERSITY, FORMULA
from fuo.analysis.plots import rounded, summary
from fuo.analysis.rules import all_of, better, equal, no_worse, within
from fuo.analysis.statistics import Estimate, NoRuns, difference, mean, sample, select, span
from fuo.engine.run import FIT_WITHIN

FIG11, FIG12 = "fig11_final_populations", "fig12_diversity"
MEASURES = {"total": 2, "fit": 3}  # their columns in a run's `diversity`; column 1 is its best
TOURNAMENTS = ("TOUR3", "TOUR12")
NARROW = 15  # clauses
FLAT = 1 / FORMULA
HARDLY_ANY = 2  # per cent of a population
LAST = 5  # clauses at the end of a curve, over which it should have settled
GREY = "#D5D5D5"

Test = Callable[..., Finding]
Readings = Mapping[float, pd.DataFrame]  # the runs of all schemes, by FUDS's lower bound


def members(rows: pd.DataFrame, scheme: str) -> list[np.ndarray]:
    """For each run, the objective of every member of its final population."""
    return [np.repeat(f[:, 0], f[:, 1].astype(int)) for f in select(rows, scheme=scheme)["final"]]


def curves(rows: pd.DataFrame, scheme: str, measure: str) -> pd.DataFrame:
    """Each run's diversity (a row) when its best first reached each whole value (a column).

    A value that the run never reached is NaN. The columns start where half of the runs have
    started, and end at the last value that half of them reached.
    """
    chosen = select(rows, scheme=scheme)
    records = list(chosen["diversity"])
    first = np.sort([record[0, 1] for record in records])[(len(records) - 1) // 2]
    last = np.sort([record[-1, 1] for record in records])[len(records) // 2]
    values = np.arange(int(first), int(last) + 1)
    table = [
        np.append(record[:, MEASURES[measure]], np.nan)[np.searchsorted(record[:, 1], values)]
        for record in records
    ]
    index = pd.MultiIndex.from_frame(chosen[["instance", "run"]])
    return pd.DataFrame(table, index=index, columns=values)


def gap(rows: pd.DataFrame, a: str, b: str, measure: str) -> pd.Series:
    """For each pair of runs, how much more diverse scheme a is than b at equal best fitness.

    All runs start from the same population, so only the upper half of the stretch that both curves
    cover is averaged. Pairs that do not get that far are left out.
    """
    ours, theirs = curves(rows, a, measure), curves(rows, b, measure)
    shared = ours.columns.intersection(theirs.columns)
    upper = shared[len(shared) // 2 :]
    gaps = (ours[upper] - theirs[upper]).mean(axis=1).dropna()
    if gaps.empty:
        raise NoRuns(f"no runs of {a} and {b} reached the same fitness")
    return gaps


def _gaps(
    rows: pd.DataFrame, measure: str, pairs: Iterable[tuple[str, str]]
) -> dict[str, Estimate]:
    return {f"{a} minus {b}": mean(gap(rows, a, b, measure)) for a, b in pairs}


def _fuds_adds(rows: pd.DataFrame, measure: str, selections: Iterable[str]) -> dict[str, Estimate]:
    return _gaps(rows, measure, [(f"{name}-F", f"{name}-R") for name in selections])


def _at_end(rows: pd.DataFrame, scheme: str, measure: str) -> Estimate:
    return mean(curves(rows, scheme, measure).iloc[:, -1].dropna())


def _fall(curve: pd.DataFrame) -> Estimate:
    return mean((curve.iloc[:, 0] - curve.iloc[:, -1]).dropna())


def _shape(rows: pd.DataFrame, scheme: str) -> tuple[np.ndarray, np.ndarray, Estimate]:
    """Each run's 5 % and 95 % quantiles, and the mean flatness: 1 if flat, a third for a bell."""
    populations = members(rows, scheme)
    ends = np.quantile(populations, [0.05, 0.95], axis=1)
    tenths = [np.histogram(each, 10, end)[0] for each, end in zip(populations, ends.T, strict=True)]
    return ends[0], ends[1], mean([counts.min() / counts.max() for counts in tenths])


def _claim(id: str, figure: str = FIG12, main: bool = False) -> Callable[[Test], Claim]:
    """A claim that takes `Readings`. The first decides, or all do if their verdicts differ."""

    def judge(test: Test, readings: Readings, *more: pd.DataFrame) -> Finding:
        found = {f"levels from {low:g}": test(rows, *more) for low, rows in readings.items()}
        first = next(iter(found.values()))
        if len({each.verdict for each in found.values()} - {INCONCLUSIVE}) < 2:
            return first.saying(f"{first.summary[:1].upper()}{first.summary[1:]}.")
        both = "; with ".join(f"{name}, {each.summary}" for name, each in found.items())
        return all_of(found).saying(f"With FUDS's {both}.", depends_on="FUDS's bounds")

    declare = claim(id, "XV", figure=figure, main=main)
    return lambda test: replace(declare(test), test=partial(judge, test))


@_claim("V1", figure=FIG11, main=True)
def fuds_flattens_the_population(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT a tournament's population ends in a narrow band of fitness, which FUDS
    flattens.
    Rule: Narrow: the middle 90 % of TOUR4-R span at most {NARROW} clauses. Flat: cut the same span
    of TOUR4-F into tenths, and the emptiest holds at least {FLAT:g} of the fullest.
    """
    (bottom, top, _), (low, high, flatness) = _shape(rows, "TOUR4-R"), _shape(rows, "TOUR4-F")
    band = mean(top - bottom)
    return all_of({"span": within(band, high=NARROW), "flatness": within(flatness, FLAT)}).saying(
        f"the band widens from {band.value:.0f} clauses to {np.mean(high - low):.0f}, whose "
        f"emptiest tenth is {100 * flatness.value:.0f} % as full as the fullest"
    )


@_claim("V11", figure=FIG11)
def tournament_leaves_no_low_tail(rows: pd.DataFrame) -> Finding:
    """Claim: Under a tournament with FUDS, practically no one satisfies fewer than 550 clauses.
    Rule: At most {HARDLY_ANY} % of TOUR4-F's final population do.
    """
    under = mean([np.mean(each < 550) for each in members(rows, "TOUR4-F")]).linear(100, unit="%")
    return within(under, high=HARDLY_ANY).saying(f"such individuals make up {span(under)}")


@_claim("V12", figure=FIG11)
def fuss_spreads_both_ways(rows: pd.DataFrame, start: pd.DataFrame) -> Finding:
    """Claim: FUSS spreads the population both up and down in fitness, and evenly if FUDS is added.
    Rule: The 5 % and 95 % quantiles end outside the first generation's. FUSS-F is flat as in V1.
    """
    (first_low, first_high, _), spread = _shape(start, "RAND-R"), {}
    for scheme in ("FUSS-R", "FUSS-F"):
        low, high, flatness = _shape(rows, scheme)
        spread[f"{scheme} down"] = difference(first_low, low)
        spread[f"{scheme} up"] = difference(high, first_high)
    return all_of({"spread": better(spread, CLAUSES), "flatness": within(flatness, FLAT)}).saying(
        f"FUSS with FUDS goes from {first_low.mean():.0f}–{first_high.mean():.0f} clauses to "
        f"{low.mean():.0f}–{high.mean():.0f}"
    )


@_claim("V2")
def only_fuss_keeps_total_diversity(rows: pd.DataFrame) -> Finding:
    """Claim: Total diversity falls under a tournament, faster for size 12 than 3, and settles near
    50 bits under FUSS.
    Rule: Both tournaments' curves end below their start, and TOUR3-R's is above TOUR12-R's.
    FUSS-R's ends within {DIVERSITY:g} bits of 50, and moves less over its last {LAST} clauses.
    """
    falls = {f"{name}-R": _fall(curves(rows, f"{name}-R", "total")) for name in TOURNAMENTS}
    late = curves(rows, "FUSS-R", "total").iloc[:, -LAST - 1 :]
    end = _at_end(rows, "FUSS-R", "total")
    parts = {
        "falls": better(falls, DIVERSITY),
        "faster": better(_gaps(rows, "total", [("TOUR3-R", "TOUR12-R")]), DIVERSITY),
        "FUSS-R's end": within(end, 50 - DIVERSITY, 50 + DIVERSITY),
        "its late fall": equal(_fall(late), DIVERSITY),
    }
    return all_of(parts).saying(
        f"tournaments lose {span(falls)} bits, and FUSS ends at {span(end)}"
    )


@_claim("V3", main=True)
def fuds_adds_total_diversity(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT, FUDS makes a tournament's population more diverse, even more so than
    FUSS's.
    Rule: For TOUR3 and TOUR12, total diversity under FUDS exceeds that under random deletion, and
    that of FUSS-F.
    """
    above = _gaps(rows, "total", [(f"{name}-F", "FUSS-F") for name in TOURNAMENTS])
    lifts = _fuds_adds(rows, "total", TOURNAMENTS)
    return all_of({"lifts": better(lifts, DIVERSITY), "above": better(above, DIVERSITY)}).saying(
        f"at equal progress, two individuals differ in {span(lifts)} more of their 150 bits than "
        f"without FUDS, and in {span(above)} more than under FUSS with FUDS"
    )


@_claim("V4", main=True)
def fuds_leaves_the_fit_alike(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT, FUDS barely changes the diversity among the fittest individuals.
    Rule: For TOUR3, TOUR12 and FUSS, the change is within ±{DIVERSITY:g} bits.
    """
    changes = _fuds_adds(rows, "fit", (*TOURNAMENTS, "FUSS"))
    sizes = (span(change, "bits lower", "bits higher") for change in changes.values())
    text = "it is {} under a tournament of three, {} under one of twelve and {} under FUSS"
    return equal(changes, DIVERSITY).saying(text.format(*sizes))


@_claim("V5", main=True)
def fuss_loses_diversity_among_the_fit(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT, the fittest individuals are less diverse under FUSS than even under a
    tournament of twelve.
    Rule: Under each deletion, TOUR12's diversity among those within {FIT_WITHIN} clauses of the
    fittest exceeds FUSS's.
    """
    gaps = _gaps(rows, "fit", [(f"TOUR12-{d}", f"FUSS-{d}") for d in "RF"])
    return better(gaps, DIVERSITY).saying(
        f"at equal progress, two fit individuals differ in {span(gaps)} fewer bits under FUSS"
    )


@_claim("V6")
def runs_stall_at_one_diversity(rows: pd.DataFrame) -> Finding:
    """Claim: Runs get stuck when diversity among the fit falls to between 12 and 17 bits.
    Rule: Each scheme's curve of diversity among the fit ends between 12 and 17 bits.
    """
    ends = {name: _at_end(rows, name, "fit") for name in rows["scheme"].unique()}
    return within(ends, 12, 17).saying(f"the schemes' curves end at {span(ends)} bits")


@_claim("V7")
def small_tournaments_keep_more(rows: pd.DataFrame) -> Finding:
    """Claim: A tournament of three keeps more diversity among the fit than one of twelve.
    Rule: Under each deletion, TOUR3's diversity among the fit exceeds TOUR12's.
    """
    gaps = _gaps(rows, "fit", [(f"TOUR3-{d}", f"TOUR12-{d}") for d in "RF"])
    return better(gaps, DIVERSITY).saying(f"it keeps {span(gaps)} bits more")


@_claim("V8")
def fuds_adds_nothing_to_fuss(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS has little effect on FUSS's total diversity.
    Rule: The change is within ±{DIVERSITY:g} bits.
    """
    change = _fuds_adds(rows, "total", ["FUSS"])
    return equal(change, DIVERSITY).saying(f"it is {span(change, 'bits lower', 'bits higher')}")


@_claim("V9")
def diversity_buys_no_clauses(rows: pd.DataFrame) -> Finding:
    """Claim: The total diversity that FUDS adds brings the tournaments no better solutions.
    Rule: For TOUR3 and TOUR12, FUDS gains less than {CLAUSES:g} satisfied clauses.
    """
    losses = {s: difference(sample(rows, f"{s}-R"), sample(rows, f"{s}-F")) for s in TOURNAMENTS}
    return no_worse(losses, CLAUSES).saying(
        f"with FUDS the best solution satisfies {span(losses, 'more', 'fewer')} clauses"
    )


@_claim("V10", figure=FIG11)
def few_are_fit_under_fuss(rows: pd.DataFrame) -> Finding:
    """Claim: Under FUSS relatively few individuals are fit.
    Rule: Under each deletion, the per cent of the final population within {FIT_WITHIN} clauses of
    its fittest is higher for TOUR4 than for FUSS.
    """

    def fit(scheme: str) -> list[float]:
        return [100 * np.mean(each >= each.max() - FIT_WITHIN) for each in members(rows, scheme)]

    shares = {(name, d): fit(f"{name}-{d}") for d in "RF" for name in ("FUSS", "TOUR4")}
    gaps = {f"deletion {d}": difference(shares["TOUR4", d], shares["FUSS", d]) for d in "RF"}
    text = "{:.0f} % are fit against a tournament's {:.0f} %, or {:.0f} against {:.0f} % with FUDS"
    return better(gaps).saying(text.format(*map(np.mean, shares.values())))


def _by_deletion(readings: Readings) -> dict[str, pd.DataFrame]:
    """The runs for each column of a figure, by its title."""
    fuds = {f"FUDS, levels from {low:g}": select(r, deletion="F") for low, r in readings.items()}
    return {"Random deletion": select(next(iter(readings.values())), deletion="R"), **fuds}


def _histogram(populations: list[np.ndarray]) -> pd.DataFrame:
    values = np.arange(np.min(populations), np.max(populations) + 1)
    counts = {value: np.sum(np.equal(populations, value), axis=1) for value in values}
    return pd.DataFrame({"clauses": value, **summary(each)} for value, each in counts.items())


def population_plot(readings: Readings, start: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 11: the mean histogram of each scheme's final populations, over the first one's."""
    columns, first = _by_deletion(readings), _histogram(members(start, "RAND-R"))
    figure, axes = style.panels(2 * len(columns), len(columns), 2.3, sharex=True)
    tables = [first.assign(scheme="first generation", panel="all")]
    for index, (title, rows) in enumerate(columns.items()):
        for scheme, panel in zip(rows["scheme"].unique(), axes[index :: len(columns)], strict=True):
            table, ink = _histogram(members(rows, scheme)), style.colour(scheme)
            panel.fill_between(first["clauses"], first["mean"], fc=GREY, label="first generation")
            panel.fill_between(table["clauses"], table["mean"], fc=ink, alpha=0.5, step="mid")
            panel.fill_between(table["clauses"], table["low"], table["high"], fc=ink, step="mid")
            panel.text(0.03, 0.88, scheme, color=ink, weight="bold", transform=panel.transAxes)
            panel.set(ylim=(0, None), ylabel="Individuals" * (index == 0))
            tables.append(table.assign(scheme=scheme, panel=title))
        axes[index].set_title(title)
        panel.set_xlabel("Clauses satisfied")
    style.legend(figure)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def diversity_plot(readings: Readings) -> tuple[Figure, pd.DataFrame]:
    """Figure 12: diversity against best fitness, a row per measure and a column per deletion."""
    columns, tables = _by_deletion(readings), []
    figure, axes = style.panels(2 * len(columns), len(columns), 2.7, sharex=True, sharey=True)
    for index, (title, rows) in enumerate(columns.items()):
        top, bottom = axes[index :: len(columns)]
        for measure, panel in zip(MEASURES, (top, bottom), strict=True):
            for scheme in rows["scheme"].unique():
                table = pd.DataFrame(
                    {"best": best, **summary(values.dropna())}
                    for best, values in curves(rows, scheme, measure).items()
                )
                look = style.line(scheme, markers=True)
                style.curve(panel, table["best"], table, scheme, markevery=[-1], **look)
                tables.append(table.assign(panel=title, measure=measure, scheme=scheme))
        top.set(title=title, ylim=(0, 80))
        top.legend(loc="lower left")
        band_of_paper = bottom.axhspan(12, 17, color="#E0E0E0", linewidth=0, zorder=0)
        bottom.legend([band_of_paper], ["where the paper's curves end"], loc="lower left")
        bottom.set_xlabel("Clauses satisfied by the best")
    axes[0].set_ylabel("Total diversity (bits)")
    axes[len(columns)].set_ylabel("Diversity among the fit (bits)")
    return figure, rounded(pd.concat(tables, ignore_index=True))
