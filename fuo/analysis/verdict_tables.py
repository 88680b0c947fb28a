"""Verdicts and choices as text and tables. A row is what `Verdict.row` gives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fuo.analysis import markdown
from fuo.analysis.claims import NO_TEST, UNWRITTEN
from fuo.analysis.readings import Choice
from fuo.analysis.rules import RISK

Row = Mapping[str, Any]
EFFECT_HEADINGS = ["Setting", f"Effect [{100 * (1 - RISK):g} % interval]", "Runs", "Outcome"]


def under_readings(row: Row) -> str:
    """How a claim fares under the readings that the text allows; nothing if there is just one."""
    tally = Counter(each["verdict"] for each in row["by_reading"] if each["counted"])
    if tally.total() < 2:
        return ""
    scope = f" ({row['scope']})" if row["scope"] else ""
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally.items())
    turned = f" It turns on {row['depends_on']}." if row["depends_on"] else ""
    return f"Under {tally.total()} readings{scope}: {counts}.{turned}"


def remarks(row: Row) -> str:
    """What every table of claims says after a summary, so that no two of them disagree."""
    return " ".join(filter(None, [NO_TEST * row["served_to_choose"], under_readings(row)]))


def effect_cells(row: Row) -> list[list[str]]:
    """A line for each setting of a claim, under `EFFECT_HEADINGS`."""
    return [
        [each["setting"], each["text"], str(each["runs"] or ""), each["outcome"]]
        for each in row["effects"]
    ]


def as_markdown(rows: Iterable[Row], note: str = "", says: str = "The paper says") -> str:
    """Verdicts as a table for a notebook, under a note such as "quick scale"."""
    body = []
    for row in rows:
        found = markdown.escape(row["summary"])
        if more := remarks(row):
            found += f" *{markdown.escape(more)}*"
        lines = "".join(_html_row("td", cells) for cells in effect_cells(row))
        effects = f"<table>{_html_row('th', EFFECT_HEADINGS)}{lines}</table>" * bool(lines)
        found += (
            f"<details{' open' * (row['summary'] == UNWRITTEN)}><summary>Rule and effects</summary>"
            f"{markdown.escape(row['rule'])}{effects}</details>"
        )
        where = markdown.escape(", ".join(filter(None, [row["id"], row["section"]])))
        body.append([f"{markdown.escape(row['claim'])} ({where})", f"**{row['verdict']}**", found])
    return markdown.table([says, "Verdict", "We find"], body, note)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{markdown.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def choices_as_markdown(choices: Iterable[Choice]) -> str:
    """Each option of each choice, with its ground in the paper's text."""
    body = []
    for choice in choices:
        for number, option in enumerate(choice.options):
            label = markdown.escape(option.label)
            label = f"**{label}** (primary)" if number == 0 else label
            label += "" if option.fits_text else " (contradicts the text; not counted)"
            name = markdown.escape(choice.name[0].upper() + choice.name[1:]) if number == 0 else ""
            body.append([name, label, markdown.escape(option.ground)])
    return markdown.table(["Choice", "Option", "Ground"], body)
