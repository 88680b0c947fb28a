"""`fuo reproduce`: run the notebooks from scratch, compare with the published record, report."""

import concurrent.futures
import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from fuo.analysis.verdict_tables import tally
from fuo.checks import choice, whole
from fuo.errors import FuoError, InputError
from fuo.experiments.benchmarks import data_folder
from fuo.files import write_whole
from fuo.reproduce import article, comparison, findings, output, pages, record, report
from fuo.reproduce.execution import Execution, changed_parameters, read, source_checksum
from fuo.reproduce.notebook import VARIABLE
from fuo.reproduce.record import STORE, Manifest, Reproduction
from fuo.search.processes import cores, count_jobs
from fuo.sweeps.store import Store

AT_ONCE = 3  # notebooks at most: while one starts up or draws, another keeps the cores busy
LONGEST = ("06", "07", "08", "09", "13", "14")  # they start first, so that none ends up alone
# These gather what other notebooks hand in, so they wait for them.
WAITS_FOR = {"10": ("06", "07", "08", "09"), "11": ("0", "10", "14")}


def reproduce(
    scale: str = "paper",
    out: str | Path | None = None,
    only: str | None = None,
    jobs: int | None = None,
    data: str | Path | None = None,
    offline: bool = False,
    scheduler: str | None = None,
    seed: int | None = None,
    strict: bool = False,
) -> None:
    """Write notebooks/, figures/, data/results/, the article and report.html under `out`.

    Every run is computed, or taken from the store that an earlier attempt left in `out`.
    If `strict`, it is an error if a row that should equal the published record does not.
    """
    parameters: dict[str, Any] = {"scale": choice("scale", scale, record.SCALES)}
    parameters |= {} if seed is None else {"seed": whole("--seed", seed, 0)}
    jobs = cores() if jobs is None else count_jobs(jobs)
    paths = select(only)
    changed = {name for path in paths for name in changed_parameters(path, parameters)}
    default = f"reproduction-seed-{seed}" if "seed" in changed else "reproduction"
    out = Path(out or default).expanduser().resolve()
    publishing = output.is_published_copy(out)
    if publishing and changed:
        other = " and ".join(sorted(changed))
        raise InputError(f"{out} holds the published copy, whose {other} must stay. Use --out DIR.")
    for path in paths:
        output.refuse_to_lose_edits(out, path.stem, source_checksum(read(path)))
    environment = _benchmark_settings(data, offline)
    reproduction = Reproduction(str(out), "", jobs, scheduler, allow_stand_ins=not publishing)
    began, folder, comparisons = time.monotonic(), record.published_folder(), {}
    published = record.read_manifests(folder)
    try:
        out.mkdir(parents=True, exist_ok=True)
        with Store(out / STORE) as store:
            stored = len(store)
        resuming = f", resuming from {stored:,} stored runs" if stored else ""
        print(f"Running {len(paths)} notebook(s) at {scale} scale{resuming}.", file=sys.stderr)
        for name in (report.REPORT, record.ARTICLE):  # if a notebook fails, they would be stale
            (out / name).unlink(missing_ok=True)
        with closing(_run(paths, parameters, reproduction, environment)) as finished:
            for run in finished:
                name, notebook = run.path.stem, run.result.result()
                made = _manifest(run, parameters)
                # compared first, since `out` may be the published copy itself
                comparisons[name] = comparison.compare(made, run.draft, published.get(name), folder)
                output.install(out, run.draft, made, notebook)
                pages.write_notebook(out, made, notebook)
                count = f"[{len(comparisons)}/{len(paths)}]"
                tqdm.write(f"{count} {name} done after {_since(began)}", file=sys.stderr)
        rows, comparisons = record.write_claims(out), dict(sorted(comparisons.items()))
        workers = "a Dask cluster" if scheduler else str(jobs)
        article.write_article(out)
        report.write_report(out, comparisons, report.provenance(workers, _since(began), stored))
        if publishing:
            findings.update_readme(out)
    except KeyboardInterrupt:
        message = f"Stopped. Finished runs are in {out / STORE}: run the same command to resume."
        raise KeyboardInterrupt(message) from None
    except OSError as error:
        raise FuoError(f"Cannot write the reproduction in {out}: {error}") from error

    print(f"Finished in {_since(began)}.", tally(rows), sep="\n")
    for sentence, lines in comparison.summary(comparisons.values()).items():
        print(sentence, *lines, sep="\n  ")
    if any(manifest.stand_ins for manifest in record.read_manifests(out).values()):
        print("Benchmark files could not be had. Download them, or name their folder with --data.")
    written = (out / record.ARTICLE).exists()
    print(f"Article: {out / record.ARTICLE if written else 'none, since it needs every notebook'}")
    print(f"Report: {out / report.REPORT}")
    if strict and comparison.differs(comparisons.values()):
        raise FuoError("Rows differ from the published record.")


def copy_notebooks(folder: str | Path) -> None:
    """Copy the series to `folder`. Files that are there already stay."""
    for path in select(None):
        copy = Path(folder).expanduser() / path.name
        if not copy.exists():
            write_whole(copy, path.read_bytes())
        elif copy.read_bytes() != path.read_bytes():
            print(f"Kept your own {copy}.", file=sys.stderr)


def select(only: str | None) -> list[Path]:
    """The notebooks that `only` names, by number ("06,7") or in full; all if it names none."""
    folder = record.published_folder() / "notebooks"
    paths = sorted(folder.glob("[0-9][0-9]_*.ipynb"))
    if not paths:
        raise FuoError(f"There are no notebooks in {folder}. Install fuo again.")
    chosen = set()
    for word in re.findall(r"[^,\s]+", only or ""):
        named = [path for path in paths if Path(word).stem.zfill(2) in (path.stem, path.stem[:2])]
        if not named:
            known = ", ".join(path.stem for path in paths)
            raise InputError(f"There is no notebook {word!r}. Choose by number from {known}.")
        chosen.update(named)
    return sorted(chosen) or paths


def next_notebook(waiting: list[str], running: list[str]) -> str | None:
    """The notebook to start now, if any may."""
    ready = [
        name
        for name in waiting
        if not any(other.startswith(WAITS_FOR.get(name[:2], ())) for other in waiting + running)
    ]
    return min(ready, key=lambda name: (not name.startswith(LONGEST), name), default=None)


def _benchmark_settings(data: str | Path | None, offline: bool) -> dict[str, str]:
    """As variables for the kernels, which work in another folder."""
    settings = {"FUO_OFFLINE": "1"} if offline else {}
    if folder := data_folder(data):
        settings["FUO_DATA"] = str(folder)
    for name in ("FUO_CACHE", "FUO_COMPILED"):
        if os.environ.get(name):
            settings[name] = os.path.abspath(os.environ[name])
    return settings


def _run(
    paths: list[Path],
    parameters: dict[str, Any],
    part_of: Reproduction,
    environment: dict[str, str],
) -> Generator[Execution, None, None]:
    """Each notebook as it ends. Closing this, or any error, stops every kernel."""
    waiting, at_once = {path.stem: path for path in paths}, min(part_of.jobs or 1, AT_ONCE)
    running: dict[str, Execution] = {}
    look = "{bar:20} {n}/{total} after {elapsed}; running {desc}"
    with (
        tempfile.TemporaryDirectory(prefix="fuo-", ignore_cleanup_errors=True) as drafts,
        tqdm(total=len(paths), bar_format=look, disable=None, leave=False) as bar,
    ):
        try:
            while waiting or running:
                while len(running) < at_once and (name := next_notebook([*waiting], [*running])):
                    draft = tempfile.mkdtemp(dir=drafts)
                    told = json.dumps(asdict(replace(part_of, draft=draft)))
                    running[name] = Execution(waiting.pop(name), parameters, Path(draft))
                    running[name].start(environment | {VARIABLE: told})
                bar.set_description_str(", ".join(running))
                results = [run.result for run in running.values()]
                concurrent.futures.wait(results, 0.5, concurrent.futures.FIRST_COMPLETED)
                for name, run in list(running.items()):
                    if run.result.done():
                        run.stop()
                        yield running.pop(name)
                        bar.update()
        finally:
            for run in running.values():
                run.stop()


def _manifest(run: Execution, parameters: dict[str, Any]) -> Manifest:
    """The finished notebook's manifest, with its title and checksums filled in."""
    name = run.path.stem
    made = record.read_manifests(run.draft).get(name)
    if made is None or not parameters.items() <= vars(made).items():
        raise FuoError(f"{run.path.name} must call Notebook({name!r}, scale=scale, seed=seed).")
    heading = re.match(r"# (.+)", run.notebook.cells[0].source)
    made.title, made.source = heading[1] if heading else name, source_checksum(run.notebook)
    for experiment in made.experiments:
        content = (run.draft / record.RESULTS / f"{experiment}.csv").read_bytes()
        made.experiments[experiment] = record.checksum(content)
    return made


def _since(began: float) -> str:
    minutes, seconds = divmod(round(time.monotonic() - began), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
