"""A reader may change a notebook's parameters, and each "Try this" shows in a picture.

The cells run in this process, at quick scale, so that the figures themselves can be examined.
"""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

from fuo.errors import InputError
from fuo.reproduce import Notebook, execution, notebook

FOLDER = Path(__file__).parents[2] / "notebooks"
NUMBERS = sorted(path.name[:2] for path in FOLDER.glob("*.ipynb"))


@dataclass
class Page:
    """What a reader sees."""

    figures: dict = field(default_factory=dict)
    tables: dict = field(default_factory=dict)
    verdicts: dict = field(default_factory=dict)
    text: str = ""


def cells_of(number):
    return execution.read(next(FOLDER.glob(f"{number}_*.ipynb"))).cells


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Runs a notebook with some lines added to its parameters."""

    def run(number, *changes):
        page, names = Page(), {"__name__": "__main__", "display": lambda *_, **__: None}

        def keep(self, name, figure, table, alt=""):
            page.figures[name], page.tables[name] = figure, table.to_csv()
            plt.close(figure)

        def keep_film(self, name, figure, draw, frames, table, alt="", seconds=8):
            draw(frames[-1])
            keep(self, name, figure, table)

        def show(shown, **_):
            page.text += str(shown)

        monkeypatch.setattr(Notebook, "figure", keep)
        monkeypatch.setattr(Notebook, "animation", keep_film)
        monkeypatch.setattr(notebook, "display", show)
        for cell in cells_of(number):
            if cell.cell_type == "code":
                exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                known = set(names)
                exec("\n".join(['scale = "quick"', *changes]), names)
                assert set(names) == known, "only parameters may be changed"
        page.verdicts = {row["id"]: row for row in names["nb"]._manifest.verdicts}
        return page

    monkeypatch.chdir(tmp_path)
    level = logging.getLogger("fuo").level
    with matplotlib.rc_context({"backend": "agg"}):
        yield run
    logging.getLogger("fuo").setLevel(level)


def blank_panels(page):
    """Those that have curves, but none within their limits."""
    for name, figure in page.figures.items():
        for panel in figure.axes:
            curves = [each for each in panel.lines if each.get_transform() == panel.transData]
            points = np.vstack([np.empty((0, 2)), *(each.get_xydata() for each in curves)])
            low, high = np.sort([panel.get_xlim(), panel.get_ylim()]).T
            if len(points) and not ((low <= points) & (points <= high)).all(axis=1).any():
                yield name


@pytest.mark.parametrize("number", NUMBERS)
def test_try_this_works_word_for_word_and_changes_a_picture(run, number):
    [advice] = [cell.source for cell in cells_of(number) if cell.source.startswith("## Try this")]
    changes = re.findall(r"`(\w+ = [^`]+)`", advice)
    before, after = run(number), run(number, *changes)
    assert before.tables and before.tables != after.tables
    assert [*blank_panels(before), *blank_panels(after)] == []
