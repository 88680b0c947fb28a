"""What a user is told besides the result: how far a run is, and which settings will disappoint."""

import functools
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fuo.engine.settings import Settings
from fuo.errors import warn as warn

FEW_GENERATIONS = 10  # about what a small tournament needs to spread one good solution
PATIENCE = 2  # seconds before a bar appears


class _NotGiven(str):
    """A sentinel: no scheme was passed. It reads as the default's name, but only `is` tells."""


DEFAULT_SCHEME = _NotGiven("FUSS-F")


@functools.cache
def mention_auto() -> None:
    """Once per process. The default cannot become "auto", since seeded results would change."""
    advice = 'Try "auto", which needs only a budget.'
    print(f"fuo: no scheme was named, so the paper's defaults apply. {advice}", file=sys.stderr)


def check_budget(runs: Iterable[Settings], batch: int = 1) -> None:
    """Warn, once for all, if a random initial population leaves little of the budget to breed."""
    shortest = min(runs, key=lambda run: _budget(run) / (run.initial or 1))
    budget, initial = _budget(shortest), shortest.initial or 1
    size = max(initial, batch)  # a batch is bred all at once, like a generation
    if size == 1 or budget >= FEW_GENERATIONS * size:
        return
    what = "batch" if batch > initial else "population"
    cause = (
        f"are all spent on a first, random {what} of {size:,}, so nothing is ever selected"
        if budget <= size
        else f"are only {budget / size:.2g} generations with a {what} of {size:,}, "
        "too few for selection to matter much"
    )
    warn(f"{budget:,} evaluations {cause}. Give a smaller {what} or a larger budget.")


def _budget(run: Settings) -> float:
    return min(run.evaluations or math.inf, (run.generations or math.inf) * run.population)


@contextmanager
def progress_bar(wanted: bool | None, **look: Any) -> Iterator[Callable[..., None]]:
    """A function `show(done, text)`. It draws a bar, with tqdm's `look`, once the work is long."""
    if wanted is None:
        wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    if not wanted:
        yield lambda *_: None
        return
    from tqdm import tqdm

    def show(done: int, text: str = "") -> None:
        bar.set_description_str(text, refresh=False)
        bar.update(done - bar.n)

    with tqdm(delay=PATIENCE, leave=False, miniters=0, **look) as bar:
        yield show
