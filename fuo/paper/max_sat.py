"""Notebook 8: the claims of sections XV and XVI about performance on MAX-SAT.

A gain is the number of clauses that one scheme satisfies beyond another, on the same formulas.
"""

from collections.abc import Callable

import pandas as pd

from fuo.analysis.claims import PARTLY, Finding, claim
from fuo.analysis.contrasts import PILOT, deletion_gains, pick, populations, tournaments
from fuo.analysis.margins import CLAUSES, COST, LENGTH
from fuo.analysis.rules import all_of, better, equal, no_worse, within
from fuo.analysis.statistics import Estimate, average, difference, pooled, sample, saving, span

FIG10, GAINS = "fig10_max_sat", "extra_max_sat_differences"
DELETIONS = "extra_scale_independent_deletion"
MARGIN = f"{CLAUSES:g} clauses"
WEAK, STRONG, FUSS = ("TOUR2", "TOUR3"), ("TOUR6", "TOUR8", "TOUR12"), ("FUSS-R", "FUSS-F")
TINY = 150  # the population that the paper tries apart from the others
FUDS_RULE = (
    f"random deletion's gain over FUDS is positive for tournament sizes 2 and 3, and within "
    f"±{MARGIN} for 6, 8 and 12."
)


def _clauses(gains: Estimate | dict[str, Estimate]) -> str:
    return span(gains, "fewer", "more") + " clauses"


def unless_partly(claim: Callable[[pd.DataFrame], Finding]) -> Callable[[pd.DataFrame], Finding]:
    """The claim for `until_decided`, asking for no runs once it surely both holds and fails."""

    def judge(rows: pd.DataFrame) -> Finding:
        found = claim(rows)
        return Finding(PARTLY, found.evidence) if found.verdict == PARTLY else found

    return judge


def by_formula(rows: pd.DataFrame) -> pd.DataFrame:
    """Each formula's mean as its first run, so that repeats can be paired with a single run."""
    means = rows.groupby(["population", "scheme", "instance"])["objective"].transform("mean")
    return rows.assign(objective=means)[rows["run"] == 0]


def _price_of_fuds(rows: pd.DataFrame) -> Finding:
    low, high = (deletion_gains(rows, difference, s, of="R", over="F") for s in (WEAK, STRONG))
    return all_of({"Weak": better(low, CLAUSES), "Strong": equal(high, CLAUSES)}).saying(
        f"Without FUDS, tournaments of 2 and 3 satisfy {_clauses(low)}, and those of 6 to 12 "
        f"{_clauses(high)}."
    )


@claim("M1", "XV", figure=FIG10)
def size_is_irrelevant(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT with random deletion, the tournament size makes no difference.
    Rule: At each population the best size's gain over the worst is within ±{MARGIN}.
    """
    cells = {name: tournaments(group, "R") for name, group in populations(rows).items()}
    gains = {name: difference(pick(max, sizes), pick(min, sizes)) for name, sizes in cells.items()}
    return equal(gains, CLAUSES).saying(
        f"The size that starts best goes on to satisfy {_clauses(gains)} than the worst."
    )


@claim("M2", "XV", figure=GAINS, main=True)
def fuds_costs_only_weak_selection(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT FUDS does a little worse than random deletion under weak selection, and is
    comparable otherwise.
    Rule: At each population from 250 to 5000, {FUDS_RULE}
    """
    return _price_of_fuds(rows[rows["population"] != TINY])


@claim("M3", "XV, XVI", figure=FIG10, main=True)
def fuss_does_badly(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT FUSS does badly at every population.
    Rule: At each population even the worst TOURx-R gains more than {MARGIN} over FUSS-R and over
    FUSS-F.
    """
    deficits = {
        f"{fuss}, {name}": difference(pick(min, tournaments(group, "R")), sample(group, fuss))
        for name, group in populations(rows).items()
        for fuss in FUSS
    }
    return within(deficits, low=CLAUSES, margin=CLAUSES).saying(
        f"Even the worst tournament satisfies {_clauses(deficits)} than FUSS."
    )


@claim("M4", "XVI", figure="extra_max_sat_reciprocal")
def reciprocal_fitness_mends_fuss(rows: pd.DataFrame, reciprocal: pd.DataFrame) -> Finding:
    """Claim: With the reciprocal of the unsatisfied clauses as fitness, FUSS improves and is
    comparable to tournaments.
    Rule: At each population reciprocal FUSS-R's gain over plain FUSS-R is positive, and its gain
    over the average TOURx-R is above -{MARGIN}. The same goes for FUSS-F. Repeated runs on a
    formula are averaged, and count as one.
    """
    improves, level, plain = {}, {}, populations(rows)
    for name, group in populations(by_formula(reciprocal)).items():
        tournament = average(tournaments(plain[name], "R").values())
        for fuss in FUSS:
            improves[f"{fuss}, {name}"] = difference(sample(group, fuss), sample(plain[name], fuss))
            level[f"{fuss}, {name}"] = difference(sample(group, fuss), tournament)
    parts = {"Improves": better(improves, CLAUSES), "Comparable": no_worse(level, CLAUSES)}
    return all_of(parts).saying(
        f"FUSS then satisfies {_clauses(improves)} than before, and on average "
        f"{_clauses(pooled(level))} than a tournament, where the margin is {CLAUSES:g}."
    )


@claim("M5", "XVI", figure=DELETIONS)
def scale_independent_deletion_never_loses(
    covers: pd.DataFrame, formulas: pd.DataFrame, tours: pd.DataFrame
) -> Finding:
    """Claim: Scale-independent deletion is never worse than random deletion.
    Rule: For no selection does it lose more than {MARGIN} on MAX-SAT, {LENGTH:g} % on random TSP or
    {COST:g} % on set covering.
    """
    sat = deletion_gains(formulas, difference, of="S")
    tsp, scp = (deletion_gains(rows, saving, of="S") for rows in (tours, covers))
    parts = {"MAX-SAT": (sat, CLAUSES), "TSP": (tsp, LENGTH), "Set covering": (scp, COST)}
    return all_of({name: no_worse(*part) for name, part in parts.items()}).saying(
        f"By selection, it satisfies {_clauses(sat)} than random deletion, its tours are "
        f"{span(tsp, 'longer', 'shorter')}, and its covers {span(scp, 'dearer', 'cheaper')}."
    )


@claim("M6", "XV", figure=GAINS)
def tiny_population_changes_nothing(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT a population of only {TINY} changes nothing of note for FUDS.
    Rule: As in M2: at population {TINY}, {FUDS_RULE}
    """
    return _price_of_fuds(rows[rows["population"] == TINY])


@claim("M7", "XVI", figure=GAINS)
def fuds_improves_fuss(rows: pd.DataFrame) -> Finding:
    """Claim: On MAX-SAT FUDS improves FUSS.
    Rule: Averaged over the populations, FUSS-F's gain over FUSS-R is positive.
    """
    gains = deletion_gains(rows, difference, ["FUSS"])
    return better(pooled(gains), CLAUSES).saying(
        f"With FUDS it satisfies {_clauses(pooled(gains))} on average, and by population "
        f"{_clauses(gains)}."
    )


@claim("M8", "XVI", figure=DELETIONS)
def fuds_keeps_the_largest_gains(tours: pd.DataFrame) -> Finding:
    """Claim: Where FUDS gains most over random deletion, scale-independent deletion gains less.
    Rule: On random TSP, for the selection that FUDS helps most in the first runs, FUDS's saving
    over scale-independent deletion is positive in the others.
    """
    pilot = tours["run"] < min(PILOT, tours["run"].nunique() // 2)
    gains = deletion_gains(tours[pilot], saving)
    most = max(gains, key=lambda selection: gains[selection].value)
    lead = deletion_gains(tours[~pilot], saving, [most], over="S")
    return better(lead, LENGTH).saying(
        f"Under {most}, which FUDS helps most, tours are {span(lead, 'longer', 'shorter')} with "
        "FUDS than with scale-independent deletion."
    )
