"""Verdicts and choices as text and tables. A row is what `Verdict.row` gives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fuo.analysis import claims, markdown
from fuo.analysis.claims import NO_TEST, UNWRITTEN
from fuo.analysis.readings import Choice
from fuo.analysis.rules import RISK

Row = Mapping[str, Any]
EFFECT_HEADINGS = ["Setting", f"Effect [{100 * (1 - RISK):g} % interval]", "Runs", "Outcome"]
INTERVALS = (
    f"Verdicts use {100 * (1 - RISK):g} % intervals, and a close contest gets more runs than "
    "others. Figures show 95 % intervals, mostly from the runs that all schemes have, so their "
    "numbers can differ a little."
)
MEANINGS = {
    claims.REPRODUCED: "It holds in every setting.",
    claims.BORDERLINE: "Nothing fails, but an effect lies right at the threshold. Go by its size.",
    claims.PARTLY: "It surely holds in some settings, and surely fails in others.",
    claims.NOT_REPRODUCED: 'It fails somewhere and holds nowhere, or it says "always" and fails '
    "more often than it holds.",
    claims.INCONCLUSIVE: "Nothing fails, but the runs leave some setting open.",
}
COLOURS = {  # fill and text; the fills also differ in lightness
    claims.REPRODUCED: ("#00795A", "white"),
    claims.BORDERLINE: ("#8FC7E8", "black"),
    claims.PARTLY: ("#F5D27A", "black"),
    claims.NOT_REPRODUCED: ("#5C1A00", "white"),
    claims.INCONCLUSIVE: ("#E4E4E4", "black"),
}


def tally(rows: Sequence[Row]) -> str:
    """Such as "3 claims: 2 reproduced, 1 partly", with any note that the rows have."""
    counts = Counter(row["verdict"] for row in rows)
    counted = ", ".join(f"{counts[verdict]} {verdict}" for verdict in MEANINGS if counts[verdict])
    notes = dict.fromkeys(note for row in rows for note in row["note"].split(", ") if note)
    marked = f" ({', '.join(notes)})" if notes else ""
    return f"{len(rows)} claim{'s' * (len(rows) != 1)}{marked}: {counted or 'no verdicts'}."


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
    """Verdicts as a table for a notebook, under a note such as "quick scale".

    A row that names its notebook is linked to it.
    """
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
        where = f"[{where}]({row['notebook']}.ipynb)" if "notebook" in row else where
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
