"""What we found: the one source for the README, the report, notebook 11 and the article."""

import re
from collections.abc import Sequence
from pathlib import Path

from fuo.analysis import markdown
from fuo.files import write_whole
from fuo.reproduce import record
from fuo.reproduce.passages import Passage, Told
from fuo.reproduce.record import Row

FINDINGS: list[Passage] = []


def told(rows: Sequence[Row]) -> list[Told]:
    """The findings under these verdicts, which include those on our own predictions."""
    return [finding.told(rows) for finding in FINDINGS]


def as_markdown(passages: Sequence[Told], notebooks: str = "") -> str:
    """A numbered list. Each claim is linked to its notebook in the folder `notebooks`."""
    items = []
    for number, each in enumerate(passages, 1):
        links = ", ".join(
            f"[{row['id']}]({notebooks}{row['notebook']}.ipynb)" for row in each.claims
        )
        title, text = markdown.escape(each.title), markdown.escape(each.text)
        items.append(f"{number}. **{title}** {text}" + f" ({links})" * bool(links))
    return "\n".join(items)


def with_findings(readme: str, rows: Sequence[Row]) -> str:
    """A README with the findings between its two "findings" comments."""
    start, _, end = re.split(
        r"(?<=<!-- findings -->\n)(.*)(?=\n<!-- /findings)", readme, flags=re.S
    )
    return f"{start}\n{as_markdown(told(rows), 'notebooks/')}\n{end}"


def update_readme(folder: Path) -> None:
    """Bring the findings in a checkout's README up to date with its record."""
    path = folder / "README.md"
    if path.is_file() and "<!-- findings -->" in (readme := path.read_text(encoding="utf-8")):
        rows = record.judged_in(record.read_manifests(folder).values())
        write_whole(path, with_findings(readme, rows))
