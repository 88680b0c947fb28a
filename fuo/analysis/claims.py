"""What a claim is, and what is found about it under each reading of the paper."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fuo.analysis.readings import Choice, Reading, every_reading
from fuo.analysis.statistics import NoRuns

REPRODUCED = "reproduced"
BORDERLINE = "borderline"
PARTLY = "partly"
NOT_REPRODUCED = "not reproduced"
INCONCLUSIVE = "inconclusive"
UNWRITTEN = "Our written summary does not fit these runs, so read the effects themselves."
NO_TEST = "It served to choose our reading of the paper, so it is no independent test."


@dataclass(frozen=True)
class Finding:
    """What a rule makes of the runs: one of the verdicts above, and the numbers behind it."""

    verdict: str
    evidence: str
    held: int = 0
    failed: int = 0
    open: int = 0  # settings that neither hold nor fail, borderline ones included
    parts: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    effects: Sequence[Mapping[str, Any]] = field(default=(), repr=False, compare=False)
    # For each comparison that more runs could decide, the settings that it compares.
    undecided: tuple[frozenset[str], ...] = field(default=(), repr=False, compare=False)
    sentence: str = ""
    written_for: str = ""  # the verdict that the sentence assumes
    numbers: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def summary(self) -> str:
        """The written sentence, if the runs still fit it."""
        return self.sentence if self.verdict == self.written_for else UNWRITTEN

    def saying(self, verdict: str, text: str, *, when: bool = True, **numbers: Any) -> Finding:
        """The finding with the sentence that we wrote after seeing the published runs.

        The sentence stands only under that `verdict`, and only `when` all else that it says is
        true. `numbers` fill its braces, and the project's headline findings may quote them.
        """
        filled = {name: str(value) for name, value in numbers.items()}
        written_for = verdict if when else ""
        return replace(
            self, sentence=text.format(**filled), written_for=written_for, numbers=filled
        )


@dataclass(frozen=True)
class Claim:
    """A statement of the paper with the rule that tests it. Call it on a sweep's rows.

    Attributes:
        always: the paper says this of every setting, so it is not reproduced if more settings
            fail than hold.
        served_to_choose: the primary reading was picked to fit this statement.
        choices: what the statement itself leaves open. `test` takes their options as keywords.
    """

    id: str
    section: str
    statement: str
    rule: str
    test: Callable[..., Finding]
    figure: str = ""
    main: bool = False
    always: bool = False
    served_to_choose: bool = False
    choices: Sequence[Choice] = ()

    def __call__(self, *data: Any) -> Verdict:
        found = {each: self._find(data, each.arguments) for each in every_reading(self.choices)}
        return Verdict(**vars(next(iter(found.values()))), claim=self, readings=found)

    def _find(self, data: Sequence[Any], arguments: Mapping[str, Any]) -> Finding:
        try:
            found = self.test(*data, **arguments)
        except NoRuns as missing:
            sentence = f"This cannot be judged, since there are {missing}."
            return Finding(INCONCLUSIVE, str(missing)).saying(INCONCLUSIVE, "{why}", why=sentence)
        if self.always and found.failed > found.held:
            found = replace(found, verdict=NOT_REPRODUCED)
        could_tip = self.always and abs(found.held - found.failed) <= found.open
        if found.held and found.failed and not could_tip:  # no further run can change the verdict
            found = replace(found, undecided=())
        return found


def claim(
    id: str, section: str, statement: str, *, rule: str, **details: Any
) -> Callable[[Callable[..., Finding]], Claim]:
    """Turn a function from rows to a `Finding` into a `Claim`, which lists the `details`."""
    return lambda test: Claim(id, section, statement, rule, test, **details)


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(Finding):
    """A claim, judged under the primary reading. `readings` has every reading, that one first.

    To save time the readings may span fewer settings than the verdict does; `scope` says which.
    """

    claim: Claim
    readings: Mapping[Reading, Finding]
    scope: str = ""

    @property
    def counted(self) -> dict[Reading, str]:
        """The verdict under each reading that the paper's text allows."""
        return {each: found.verdict for each, found in self.readings.items() if each.counted}

    @property
    def turned_by(self) -> list[str]:
        """The choices of which one alone changes the verdict, by more than chance explains."""
        pairs = [
            (a, b)
            for a, b in itertools.combinations(self.counted, 2)
            if _at_odds(self.readings[a], self.readings[b])
        ]
        fewest = min((len(a.differences(b)) for a, b in pairs), default=0)
        # If no single choice does it, the closest pair of readings names the choices.
        turning = {c for a, b in pairs if len(a.differences(b)) == fewest for c in a.differences(b)}
        return [each.name for each in next(iter(self.readings)).options if each in turning]

    def row(self) -> dict[str, Any]:
        """The verdict as a manifest keeps it: the columns of claims.csv, and its details."""
        verdicts, claim = list(self.counted.values()), self.claim
        found = ("verdict", "evidence", "held", "failed", "open", "summary")
        return {
            **{name: getattr(claim, name) for name in ("id", "section", "figure")},
            "claim": claim.statement,
            "rule": f"{claim.rule} {NO_TEST}" if claim.served_to_choose else claim.rule,
            "main": "yes" if claim.main else "",
            **{name: str(getattr(self, name)) for name in found},
            "depends_on": _listed(self.turned_by),
            "readings": str(len(verdicts)),
            "readings_agree": str(verdicts.count(verdicts[0])),
            "served_to_choose": claim.served_to_choose,
            "scope": self.scope,
            "numbers": dict(self.numbers),
            "effects": list(self.effects),
            "by_reading": [_reading_row(*pair) for pair in self.readings.items()],
        }

    def __repr__(self) -> str:
        return f"{self.claim.id} {self.verdict}: {self.evidence}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _at_odds(a: Finding, b: Finding) -> bool:
    """Whether the verdicts differ, and some setting holds under one and surely not the other."""
    if a.verdict == b.verdict:
        return False
    ours, theirs = ({effect["setting"]: effect for effect in each.effects} for each in (a, b))
    if not ours or ours.keys() != theirs.keys():
        return not {a.verdict, b.verdict} & {INCONCLUSIVE, BORDERLINE}
    pairs = [(ours[setting], theirs[setting]) for setting in ours]
    return any(_only_first_holds(x, y) or _only_first_holds(y, x) for x, y in pairs)


def _only_first_holds(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    if first["outcome"] != "holds":
        return False
    if second["outcome"] in ("borderline", "negligible"):
        low, high = (-math.inf if first["low"] is None else first["low"]), first["high"]
        return second["high"] < low or (high is not None and high < second["low"])
    return second["outcome"] in ("fails", "reversed")


def _reading_row(reading: Reading, found: Finding) -> dict[str, Any]:
    return {
        "reading": str(reading),
        "options": {choice.name: option.label for choice, option in reading.options.items()},
        "primary": reading.primary,
        "counted": reading.counted,
        "verdict": found.verdict,
        "effects": list(found.effects),
    }
