"""The kinds of rule that turn estimates into a verdict; docs/choices.md gives the reasons.

A rule takes one estimate, or a mapping from a setting's name to its estimate, and names a range.
A setting holds if its interval lies inside the range, and fails if it lies outside. If it does
neither, but lies within half the margin of an end of the range, it is borderline; else it is open.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fuo.analysis import claims
from fuo.analysis.claims import Claim, Finding, Verdict
from fuo.analysis.margins import SLOPE
from fuo.analysis.statistics import Estimate

LOOKS = (100, 200, 400, 800, 1600)  # the numbers of runs at which a comparison may be judged
RISK = 0.05 / len(LOOKS)  # that an interval misses the truth: 5 % over all looks together
MIN_RUNS = 10  # below this, intervals rest on the shape of a distribution that we do not know
LISTED = 4  # evidence lists up to this many settings, and gives the extremes of more
HOLDS, FAILS, NARROW, OPEN = "holds", "fails", "borderline", "open"

Estimates = Estimate | Mapping[Any, Estimate]


def better(gains: Estimates, margin: float = 0.0) -> Finding:
    """Holds where the gain is surely positive, and fails where it is surely reversed.

    A gain that is neither, and surely under half the margin for "equal", is negligible.
    """
    return within(gains, low=math.ulp(0), margin=margin)


def equal(differences: Estimates, margin: float) -> Finding:
    """Holds where a difference is surely within the margin of zero."""
    return within(differences, -margin, margin)


def no_worse(gains: Estimates, margin: float) -> Finding:
    """Holds where any loss is surely under the margin."""
    return within(gains, low=-margin, margin=margin)


def about(ratios: Estimates, factor: float) -> Finding:
    """Holds where a ratio is surely within this factor of 1, either way."""
    return within(ratios, 1 / factor, factor, margin=1 - 1 / factor)


def of_order(exponents: Estimates, power: float, *, or_less: bool = False) -> Finding:
    """Holds where an exponent is surely this power; `or_less` if the paper argues only a bound."""
    return within(exponents, -math.inf if or_less else power - SLOPE, power + SLOPE, margin=SLOPE)


def within(
    estimates: Estimates, low: float = -math.inf, high: float = math.inf, margin: float = 0.0
) -> Finding:
    """Holds where a value is surely in [low, high]. With two ends, the margin is half their gap."""
    margin = margin or ((high - low) / 2 if math.isfinite(high - low) else 0.0)
    settings = estimates if isinstance(estimates, Mapping) else {"": estimates}
    return _judge({"": {name: _Range(e, low, high, margin) for name, e in settings.items()}})


def exact(checks: bool | Mapping[Any, bool], evidence: str = "") -> Finding:
    """For what is computed, not sampled: each check is true or false."""
    named = checks if isinstance(checks, Mapping) else {"": checks}
    return _judge({"": {name: _Fact(bool(passed), evidence) for name, passed in named.items()}})


def all_of(parts: Mapping[str, Finding]) -> Finding:
    """One verdict on a claim of several named parts, whose settings are judged all together."""
    return _judge(
        {
            ", ".join(filter(None, [name, inner])): settings
            for name, part in parts.items()
            for inner, settings in (part.parts or {"": {}}).items()
        }
    )


def turns(ours: Finding, other: Finding) -> bool:
    """Whether the same claim comes out otherwise under another choice, by more than luck.

    It does if some setting's estimate is inside its range under just one of the two choices, and
    the two intervals do not overlap.
    """
    for part, settings in ours.parts.items():
        for name in settings.keys() & other.parts.get(part, {}).keys():
            pair = settings[name], other.parts[part][name]
            lower, upper = sorted(test.estimate.interval(1 - RISK) for test in pair)
            inside = {test.low <= test.estimate.value <= test.high for test in pair}
            enough = min(test.estimate.runs for test in pair) >= MIN_RUNS
            if enough and len(inside) == 2 and lower[1] < upper[0]:
                return True
    return False


def in_view_of(
    readings: Mapping[tuple[str, str], Any], claim: Claim, ours: Any, *more: Any
) -> Verdict:
    """The verdict on our runs, saying on which of our choices it depends.

    `readings` holds the runs under each (choice, other option).
    """
    verdict, remarks = claim(ours, *more), {}
    for (choice, option), rows in readings.items():
        if choice not in remarks and turns(verdict, other := claim(rows, *more)):
            total = other.held + other.failed + other.open
            where = f"{other.failed or 'none'} of {total} settings"
            remarks[choice] = f"; with {option}, the claim surely fails in {where}"
    summary = verdict.summary.removesuffix(".") + "".join(remarks.values()) + "."
    return replace(verdict, summary=summary, depends_on=", ".join(remarks))


@dataclass(frozen=True, eq=False)
class _Fact:
    true: bool
    evidence: str

    def outcome(self, risk: float) -> str:
        return HOLDS if self.true else FAILS


@dataclass(frozen=True, eq=False)
class _Range:
    estimate: Estimate
    low: float
    high: float
    margin: float

    def outcome(self, risk: float) -> str:
        lower, upper = self.estimate.interval(1 - risk)
        # Where most runs reach the optimum, a difference still counts but a tie does not.
        tie = self.estimate.ceiling and lower <= 0 <= upper
        if tie or self.estimate.runs < MIN_RUNS:
            return OPEN
        if self.low <= lower and upper <= self.high:
            return HOLDS
        return FAILS if upper < self.low or lower > self.high else OPEN

    @property
    def narrow(self) -> bool:
        if self.estimate.ceiling or self.estimate.runs < MIN_RUNS:
            return False
        lower, upper = self.estimate.interval(1 - RISK)
        reach = self.margin / 2
        return any(end - reach < lower and upper < end + reach for end in (self.low, self.high))

    @property
    def obstacle(self) -> str:
        """Why more runs would not decide it, if they would not."""
        each = self.estimate
        hidden = (each.at_least and each.value <= self.high < math.inf) or (
            each.at_most and each.value >= self.low > -math.inf
        )
        return "at a ceiling" if each.ceiling else "censored" if hidden else ""


def _outcomes(tests: list[_Range | _Fact]) -> dict[Any, str]:
    """Each test's outcome.

    "All hold" is wrong only if the worst setting is misjudged, so it needs no allowance for their
    number. "Some fails" has a chance in each setting, and so has "some holds" beside a failure:
    these share the risk out (Bonferroni).
    """
    shared = RISK / max(1, sum(isinstance(test, _Range) for test in tests))
    outcomes = {test: test.outcome(shared) for test in tests}
    refuted = FAILS in outcomes.values() and HOLDS not in outcomes.values()
    for test in tests:
        if outcomes[test] == OPEN and isinstance(test, _Range):
            holds = not refuted and test.outcome(RISK) == HOLDS
            outcomes[test] = HOLDS if holds else NARROW if test.narrow else OPEN
    return outcomes


def _judge(parts: Mapping[str, Mapping[Any, Any]]) -> Finding:
    tests = [test for settings in parts.values() for test in settings.values()]
    outcomes = _outcomes(tests)
    found = [outcomes[test] for test in tests]
    held, failed = found.count(HOLDS), found.count(FAILS)
    if failed:
        verdict = claims.PARTLY if held else claims.NOT_REPRODUCED
    elif OPEN in found or not all(parts.values()) or not parts:
        verdict = claims.INCONCLUSIVE
    else:
        verdict = claims.BORDERLINE if NARROW in found else claims.REPRODUCED
    evidence = " | ".join(_named(name, _evidence(part, outcomes)) for name, part in parts.items())
    undecided = tuple(
        frozenset().union(*(term.cells for term in test.estimate.terms))
        for test in tests
        if outcomes[test] == OPEN and not test.obstacle
    )
    counts = {"held": held, "failed": failed, "open": len(found) - held - failed}
    return Finding(verdict, evidence, "", "", **counts, parts=parts, undecided=undecided)


def _named(name: Any, text: str) -> str:
    return f"{name}: {text}" if name != "" else text


def _evidence(settings: Mapping[Any, Any], outcomes: dict[Any, str]) -> str:
    if not settings:
        return "no runs"
    words = {name: outcomes[test] for name, test in settings.items()}
    first = next(iter(settings.values()))
    if isinstance(first, _Fact):
        wrong = [str(name) for name in settings if words[name] == FAILS]
        if list(settings) == [""]:
            return first.evidence or words[""]
        text = f"holds in {len(words) - len(wrong)} of {len(words)} exact checks"
        text += f"; fails for {', '.join(wrong[:LISTED])}" * bool(wrong)
        return "; ".join(filter(None, [first.evidence, text + ", …" * (len(wrong) > LISTED)]))

    if first.low == math.ulp(0):  # the rule is `better`
        words = {n: {FAILS: "reversed", NARROW: "negligible"}.get(w, w) for n, w in words.items()}
    estimates = {name: test.estimate for name, test in settings.items()}
    listed, texts = list(settings), []
    if len(listed) > LISTED:
        kinds = list(words.values())
        texts.append(", ".join(f"{w} in {kinds.count(w)}" for w in dict.fromkeys(kinds)))
        ranked = sorted(listed, key=lambda name: estimates[name].value)
        doubtful = [name for name in ranked[1:-1] if words[name] != HOLDS]
        listed = [ranked[0], *doubtful[: LISTED - 2], ranked[-1]]
    for name in listed:
        why = settings[name].obstacle if words[name] == OPEN else ""
        mark = f" ({why or words[name]})" * (words[name] != HOLDS)
        texts.append(_named(name, estimates[name].text(1 - RISK) + mark))
    fewest, most = (end(each.runs for each in estimates.values()) for end in (min, max))
    runs = f"{fewest}{f' to {most}' * (most > fewest)} runs{', too few' * (fewest < MIN_RUNS)}"
    return "; ".join([*texts, runs])
