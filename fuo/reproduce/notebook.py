"""What a notebook calls to run its experiments and to show its figures and verdicts.

For a reader, it takes finished runs from the user's store and the published record, and writes
nothing but that store. Under `fuo reproduce` it takes nothing from the record, and saves it all.
"""

import json
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from fuo.analysis import markdown, style
from fuo.analysis.claims import Claim, Verdict
from fuo.analysis.readings import Choice
from fuo.analysis.rules import LOOKS
from fuo.analysis.verdict_tables import as_markdown, choices_as_markdown
from fuo.checks import choice
from fuo.experiments import Experiment
from fuo.experiments.benchmarks import Unavailable, is_offline
from fuo.files import write_whole
from fuo.reproduce import figures, record
from fuo.reproduce.parameters import check_parameters
from fuo.reproduce.record import Manifest, Reproduction, Row, file_name
from fuo.reproduce.runs import Runs
from fuo.reproduce.study import Design, Study, with_readings
from fuo.search.notices import warn

T = TypeVar("T")
VARIABLE = "FUO_REPRODUCTION"


class Notebook:
    """One notebook of the series. `name` is its file's name without the suffix.

    `parameters` are the other values of its first cell. They are checked, and if any differs from
    the published run's, the page says so.
    """

    def __init__(self, name: str, scale: str = "paper", seed: int = 1, **parameters: Any) -> None:
        self.name, self.seed = file_name(name), seed
        self.scale = choice("scale", scale, record.SCALES)
        check_parameters({"seed": seed, **parameters})
        given = os.environ.get(VARIABLE)
        self._reproduction = Reproduction(**json.loads(given)) if given else None
        self._runs = Runs(self._reproduction)
        self._manifest = Manifest(name, scale, seed)
        self._manifest.parameters = {key: repr(value) for key, value in parameters.items()}
        logging.getLogger("fuo").setLevel(logging.ERROR)  # "compiling" must not become an output
        style.apply()
        self._save()
        self._mention_changes()

    def __repr__(self) -> str:
        return f"Notebook({self.name!r}, scale={self.scale!r}, seed={self.seed})"

    @property
    def note(self) -> str:
        """Why these are not the paper's experiments (quick scale, stand-ins); empty if they are."""
        return self._manifest.note

    def pick(self, *, paper: T, quick: T) -> T:
        """The value for this notebook's scale."""
        return paper if self.scale == "paper" else quick

    def scaled(self, count: Any) -> Any:
        """A population or a number of runs, or a list of them. At quick scale it is a tenth."""
        if isinstance(count, list):
            return sorted({self.scaled(each) for each in count})
        return self.pick(paper=count, quick=max(count // 10, min(count, 4)))

    def optimum(self, experiment: Experiment) -> float | None:
        """The experiment's known optimum. Ask after its runs, since a stand-in has none."""
        return self._in_use(experiment)._optimum

    def sweep(self, name: str, source: Any, schemes: Any, **settings: Any) -> pd.DataFrame:
        """`fuo.sweep` on an experiment or on problems, computing only what is missing.

        `name` is that of the file for the rows. Calls that share a name share the file.
        """
        return self._with_benchmarks(lambda: self._sweep(name, source, schemes, **settings))

    def judge(
        self,
        name: str,
        experiment: Experiment | Mapping[str, Experiment],
        claims: Sequence[Claim],
        schemes: Sequence[str],
        *,
        runs: int = LOOKS[0],
        looks: int = len(LOOKS),
        weights: Mapping[str, int] | None = None,
        given: Sequence[Any] = (),
        readings: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> Study:
        """Run the schemes until the claims are decided, and return the runs and the verdicts.

        Args:
            experiment: one, or several by the names that the rows' column `experiment` gets.
            runs: of each scheme and setting at first, shared among an experiment's instances.
                Comparisons that are still open get twice as many, at most `looks` - 1 times.
                At quick scale there is one look, with a twentieth of the runs.
            weights: by name, the experiments that get so many times the runs.
            given: what the claims take besides the rows.
            readings: also judge under every reading, with these arguments of this call changed
                to save time. It may also name the `choices` to vary (by default all), and the
                `scope` that the changes leave, in words: "population 250".
            settings: those of `fuo.sweep`, in place of the experiment's own.
        """

        def design(
            experiment: Experiment | Mapping[str, Experiment] = experiment,
            claims: Sequence[Claim] = claims,
            schemes: Sequence[str] = schemes,
            runs: int = runs,
            looks: int = looks,
            **changed: Any,
        ) -> Design:
            experiments = {"": experiment} if isinstance(experiment, Experiment) else experiment
            counts = self.pick(
                paper=[runs * 2**i for i in range(looks)], quick=[max(runs // 20, 2)]
            )
            return Design(
                experiments, claims, schemes, counts, given, settings | changed, weights or {}
            )

        def study() -> Study:
            primary = design().study(name, self._sweep)
            if readings is None:
                return primary
            changes = dict(readings)
            choices, scope = changes.pop("choices", design().choices()), changes.pop("scope", "")
            file = f"{name}_readings"
            return with_readings(primary, design(**changes), choices, scope, file, self._sweep)

        return self._with_benchmarks(study)

    def figure(self, name: str, figure: Figure, table: pd.DataFrame, alt: str = "") -> None:
        """Show a figure; `table` holds the numbers that it plots, `alt` describes it in words."""
        alt, origin = figures.label(figure, file_name(name), alt, self._manifest, self.note)
        area = figures.settle(figure)
        png = figures.render(figure, area, "png", name, origin)
        if self._reproduction:
            self._manifest.figures[name] = alt
            pdf = figures.render(figure, area, "pdf", name, origin)
            self._save(name, png=png, pdf=pdf, csv=figures.as_csv(table, self.note))
        figures.show(figure, png, alt, table)

    def animation(
        self,
        name: str,
        figure: Figure,
        draw: Callable[[T], Iterable[Artist]],
        frames: Sequence[T],
        table: pd.DataFrame,
        alt: str = "",
        seconds: float = 8,
    ) -> None:
        """Like `figure`, in motion: `draw(frame)` updates and returns the artists that move."""
        alt, origin = figures.label(figure, file_name(name), alt, self._manifest, self.note)
        pictures = figures.film(figure, draw, frames)
        if self._reproduction:
            self._manifest.animations[name] = alt
            gif = figures.encode(pictures, "gif", seconds, origin)
            self._save(name, gif=gif, csv=figures.as_csv(table, self.note))
        figures.show(figure, figures.encode(pictures, "png", seconds, origin), alt, table)

    def choices(self, choices: Iterable[Choice]) -> None:
        """Show what the paper leaves open, with the ground for each option, and hand it in."""
        choices = list(choices)
        self._manifest.choices |= {
            each.name: [[o.label, o.ground, o.fits_text] for o in each.options] for each in choices
        }
        self._save()
        display(Markdown(choices_as_markdown(choices)))

    def verdicts(self, *verdicts: Verdict | Iterable[Verdict]) -> None:
        """Show verdicts on the paper's claims, and hand them in for claims.csv."""
        self._hand_in(verdicts, self._manifest.verdicts, "The paper says")

    def predictions(self, *verdicts: Verdict | Iterable[Verdict]) -> None:
        """Show and hand in verdicts on statements of our own, which claims.csv leaves out."""
        self._hand_in(verdicts, self._manifest.predictions, "We say")

    def manifests(self) -> dict[str, Manifest]:
        """What the other notebooks handed in: in this reproduction, or else as published."""
        folder = Path(self._reproduction.out) if self._reproduction else record.published_folder()
        others = {k: each for k, each in record.read_manifests(folder).items() if k != self.name}
        self._manifest.stand_ins |= any(each.stand_ins for each in others.values())
        self._save()
        return others

    def all_verdicts(self) -> list[Row]:
        """Their verdicts. Those on predictions of our own are marked `ours`."""
        return record.judged_in(self.manifests().values())

    def _hand_in(self, verdicts: Iterable[Any], kept: list[Row], says: str) -> None:
        groups = ([each] if isinstance(each, Verdict) else each for each in verdicts)
        rows = [verdict.row() for group in groups for verdict in group]
        kept[:] = {row["id"]: row for row in kept + rows}.values()
        self._save()
        plain = "\n".join(f"{row['id']}: {row['verdict']}" for row in rows)
        display(
            {"text/markdown": as_markdown(rows, self.note, says), "text/plain": plain}, raw=True
        )

    def _mention_changes(self) -> None:
        """A reproduction's pages say this in a banner, from their manifests."""
        folder = record.published_folder()
        if self._reproduction or not (published := record.read_manifests(folder).get(self.name)):
            return
        then, now = (
            {"scale": repr(each.scale), "seed": repr(each.seed), **each.parameters}
            for each in (published, self._manifest)
        )
        if changed := [
            f"{key} = {then[key]}" for key in now if then.get(key, now[key]) != now[key]
        ]:
            text = (
                "The figures and tables below follow your values. The prose and the captions "
                f"describe the published run, which has {', '.join(changed)}."
            )
            display({"text/markdown": f"**{markdown.escape(text)}**", "text/plain": text}, raw=True)

    def _in_use(self, experiment: Experiment) -> Experiment:
        return experiment._on_stand_ins() if self._manifest.stand_ins else experiment

    def _sweep(self, name: str, source: Any, schemes: Any, **settings: Any) -> pd.DataFrame:
        if isinstance(source, Experiment):
            experiment = self._in_use(source)
            source, settings = experiment._source, {**experiment._settings, **settings}
            self._manifest.benchmarks |= {each.name: each.digest for each in experiment._benchmarks}
        return self._runs.sweep(name, source, schemes, **{"seed": self.seed, **settings})

    def _with_benchmarks(self, work: Callable[[], T]) -> T:
        """Published runs need no file. If other runs do and it is missing, go over to stand-ins."""
        try:
            done = work()
        except Unavailable as why:
            if self._reproduction and not self._reproduction.allow_stand_ins:
                raise Unavailable(f"{why} Stand-ins may not replace the published copy.") from None
            if not is_offline():
                warn(f"Using stand-ins: {why}")
            self._manifest.stand_ins, self._manifest.benchmarks = True, {}
            done = work()
        self._save()
        return done

    def _save(self, figure: str = "", **files: str | bytes) -> None:
        """Write the manifest, and a figure's files by their suffix."""
        if self._reproduction:
            draft = Path(self._reproduction.draft)
            for suffix, content in files.items():
                write_whole(draft / "figures" / f"{figure}.{suffix}", content)
            # The checksums follow once the files are whole.
            self._manifest.experiments = dict.fromkeys(self._runs.written, "")
            self._manifest.write(draft)
