"""What a claim is, and how a verdict on it is shown."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fuo.analysis import markdown
from fuo.analysis.statistics import NoRuns

REPRODUCED = "reproduced"
BORDERLINE = "borderline"
PARTLY = "partly"
NOT_REPRODUCED = "not reproduced"
INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Finding:
    """What a rule makes of the runs: one of the verdicts above, and the numbers behind it."""

    verdict: str
    evidence: str
    summary: str = ""
    depends_on: str = ""
    held: int = 0
    failed: int = 0
    open: int = 0  # settings that neither hold nor fail, borderline ones included
    parts: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    # For each comparison that more runs could decide, the settings that it compares.
    undecided: tuple[frozenset[str], ...] = field(default=(), repr=False, compare=False)

    @property
    def tally(self) -> str:
        """Where it holds, for a sentence: "in 26 of 28 settings"."""
        total = self.held + self.failed + self.open
        return f"in {self.held} of {total} setting{'s' * (total != 1)}"

    def saying(self, summary: str, depends_on: str = "") -> Finding:
        """The finding with its plain sentence, and any choice of ours that the verdict turns on."""
        return replace(self, summary=summary, depends_on=depends_on or self.depends_on)


@dataclass(frozen=True)
class Claim:
    """A statement of the paper with the rule that tests it. Call it on a sweep's rows."""

    id: str
    section: str
    statement: str
    rule: str
    figure: str
    test: Callable[..., Finding]
    main: bool = False

    def __call__(self, *data: Any, **options: Any) -> Verdict:
        try:
            finding = self.test(*data, **options)
        except NoRuns as missing:
            finding = Finding(INCONCLUSIVE, str(missing), f"There are {missing}.")
        return Verdict(**vars(finding), claim=self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(Finding):
    """A claim, judged."""

    claim: Claim

    def row(self) -> dict[str, str]:
        """The verdict as a row of claims.csv."""
        found = ("verdict", "evidence", "depends_on", "held", "failed", "open", "summary")
        return {
            **{name: getattr(self.claim, name) for name in ("id", "section", "rule", "figure")},
            "claim": self.claim.statement,
            "main": "yes" if self.claim.main else "",
            **{name: str(getattr(self, name)) for name in found},
        }

    def __repr__(self) -> str:
        return f"{self.claim.id} {self.verdict}: {self.evidence}"


def claim(
    id: str, section: str, *, figure: str = "", main: bool = False
) -> Callable[[Callable[..., Finding]], Claim]:
    """Turn a function from rows to a `Finding` into a `Claim`.

    Its docstring is published: what the paper says after "Claim:", and how we test it after
    "Rule:". A name in braces, as in an f-string, stands for that constant of its module.
    """

    def declare(test: Callable[..., Finding]) -> Claim:
        text = " ".join(str(test.__doc__).format_map(test.__globals__).split())
        if not (said := re.fullmatch("Claim: (.+) Rule: (.+)", text)):
            raise ValueError(f"{id} needs a docstring (no -OO) of the form 'Claim: ... Rule: ...'")
        return Claim(id, section, said[1], said[2], figure, test, main)

    return declare


def as_markdown(rows: Iterable[Mapping[str, str]], note: str = "") -> str:
    """Rows of verdicts as a table for a notebook, under a note such as "quick scale"."""
    body = []
    for row in rows:
        cell = {name: markdown.escape(text) for name, text in row.items()}
        found = cell.get("summary", "")
        if cell.get("depends_on"):
            found += f" *The verdict depends on {cell['depends_on']}.*"
        evidence = cell["evidence"].replace(r" \| ", "<br>")
        found += (
            f"<details><summary>Rule and intervals ({cell['id']}, section {cell['section']})"
            f"</summary>{cell.get('rule', '')}<br>{evidence}</details>"
        )
        body.append([cell["claim"], f"**{cell['verdict']}**", found])
    return markdown.table(["The paper says", "Verdict", "We find"], body, note)
