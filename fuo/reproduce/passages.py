"""Written sentences about results, which stand only while the runs bear them out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fuo.analysis.claims import UNWRITTEN
from fuo.reproduce.record import Row


@dataclass(frozen=True)
class Told:
    """A passage as one run fills it in. If it does not stand, `text` says why."""

    title: str
    text: str
    claims: list[Row]
    stands: bool


@dataclass(frozen=True)
class Passage:
    """A few written sentences, with the claims that they rest on.

    Attributes:
        question: takes the place of `title`, which states a result, if the runs do not fit.
        text: quotes a claim's numbers as {P4[gain]}. Each claim also has `readings`, and `agree`
            for those that give the primary's verdict.
        assumes: the verdict on each claim that the text was written for.
        turns_on: for some of those claims, a choice of which the text says that it turns them.
    """

    question: str
    title: str
    text: str
    assumes: Mapping[str, str]
    turns_on: Mapping[str, str] = field(default_factory=dict)

    def told(self, rows: Iterable[Row]) -> Told:
        claims = {row["id"]: row for row in rows if row["id"] in self.assumes}
        cited = [claims[id] for id in self.assumes if id in claims]
        if reason := self._objection(claims):
            return Told(self.question, reason, cited, stands=False)
        numbers = {
            id: {"readings": row["readings"], "agree": row["readings_agree"], **row["numbers"]}
            for id, row in claims.items()
        }
        return Told(self.title, self.text.format(**numbers), cited, stands=True)

    def _objection(self, claims: Mapping[str, Row]) -> str:
        if missing := [id for id in self.assumes if id not in claims]:
            return f"These runs cannot say, since they have no verdict on {', '.join(missing)}."
        if note := max((row["note"] for row in claims.values()), key=len):
            return f"These runs cannot say, since they are not the paper's experiments ({note})."
        differences = [self._difference(row) for row in claims.values()]
        if found := "; ".join(filter(None, differences)):
            return f"Our written answer does not fit these runs: {found}."
        return ""

    def _difference(self, row: Row) -> str:
        id = row["id"]
        if row["verdict"] != self.assumes[id]:
            return f'the verdict on {id} is "{row["verdict"]}", not "{self.assumes[id]}"'
        if row["summary"] == UNWRITTEN or not row["by_reading"]:
            return f"the effects of {id} are not those that we describe"
        if self.turns_on.get(id, "") not in row["depends_on"]:
            return f"{id} does not turn on {self.turns_on[id]}"
        return ""
