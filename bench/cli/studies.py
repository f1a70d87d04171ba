"""Commands on many runs: bench, report and reproduce."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .options import Loading, argument, option, reads_instance
from .single import METHOD_HELP
from .terminal import complain, counter, show

_SUFFIXES = {".md": "markdown", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}

Jobs = Annotated[int | None, option("Runs at a time, one core each (default: all cores).", "N")]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler's workers.", "ADDRESS")]
ReferenceLimit = Annotated[float, option("Seconds for each cell's `exact` (default: 60).", "S")]
RetryFailed = Annotated[bool, option("Repeat the runs that failed.", None, "--retry-failed")]


@contextmanager
def _explaining_interrupt(study: Path | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        kept = "the same command goes on from here" if study else "--study FILE would keep the runs"
        complain(f"interrupted; {kept}")
        raise


@reads_instance
def bench(
    loading: Loading,
    sources: Annotated[list[str], argument("Names, topohub keys or files.", "INSTANCE")],
    wavelengths: Annotated[str, option("Such as 10,20,30.", "W,...", "-w", "--wavelengths")],
    method: Annotated[
        list[str] | None, option(f"{METHOD_HELP} Repeat it. (default: ms-rpt, ms-lpt)", "NAME")
    ] = None,
    seeds: Annotated[int, option("Run with seeds 0 to N-1 (default: 1).", "N")] = 1,
    time_limit: Annotated[float | None, option("Seconds for each run.", "S")] = None,
    iterations: Annotated[int | None, option("For the built-in heuristics.", "N")] = None,
    study: Annotated[Path | None, option("Keep the runs here, and resume from it.", "FILE")] = None,
    reference_time_limit: ReferenceLimit = 60.0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Measure how far methods are from the optimum.

    \b
    Examples:
      maxrwa bench sun norway -w 10,20,30
      maxrwa bench sun -w 10 --method brkga --method brkga,population=200 --seeds 5
      maxrwa bench sun -w 10 --method my.py:my_heuristic --time-limit 2 --study my.sqlite
    """
    from ...instances import InputError, load_instance
    from ...instances.errors import quoted
    from ..study import run_study

    try:
        counts = [int(part) for part in wavelengths.split(",")]
    except ValueError:
        raise InputError(f"-w takes numbers such as 10,20,30, not {quoted(wavelengths)}") from None
    instances = [load_instance(source, **loading) for source in sources]
    with _explaining_interrupt(study), counter("runs") as progress:
        found = run_study(
            instances,
            counts,
            method or ("ms-rpt", "ms-lpt"),
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            study=study,
            reference_time_limit=reference_time_limit,
            jobs=jobs,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    print(found, end="")


def report(
    study: Annotated[Path, argument("A file from bench --study or reproduce.", "STUDY")],
    table: Annotated[
        str | None, option("deviation (default), wins, tests, spread, times or runs.", "NAME")
    ] = None,
    format: Annotated[
        str | None, option("text, markdown, csv, latex or html (default: by --out).", "NAME")
    ] = None,
    out: Annotated[Path | None, option("Write here instead of stdout.", "FILE")] = None,
    figures: Annotated[
        Path | None, option("Also save figures here, as PDF and PNG.", "DIR")
    ] = None,
    verify: Annotated[
        bool, option("First verify every stored solution.", None, "--verify")
    ] = False,
) -> None:
    """Make tables, figures or a web page from a study.

    \b
    Examples:
      maxrwa report my.sqlite --table tests
      maxrwa report my.sqlite --out deviation.tex
      maxrwa report my.sqlite --out report.html --figures figures
    """
    from ...instances import InputError
    from ...instances.formats.atomic import make_folder, write_atomically
    from ..reporting.report import open_report
    from ..storage.audit import audit_study

    found = open_report(study)
    if out and out.exists() and out.samefile(study):
        raise InputError("--out would overwrite the study", out)
    if verify:
        checked, faults = audit_study(study)
        complain(f"checked {checked} solutions: {len(faults) or 'no'} faults")
        if faults:
            show("\n".join(faults))
            raise typer.Exit(1)
    text = found.render(table, format or _SUFFIXES.get(out.suffix.lower() if out else "", "text"))
    if out:
        write_atomically(out, text)
    else:
        print(text, end="")
    if figures:
        from ..reporting.drawing import save_figure

        make_folder(figures)
        for name, figure in found.figures().items():
            for suffix in ("pdf", "png"):
                save_figure(figure, figures / f"{name}.{suffix}")


def reproduce(
    out: Annotated[Path, option("The folder (default: reproduction).", "DIR")] = Path(
        "reproduction"
    ),
    iterations: Annotated[int, option("Starts of each heuristic (default: 10000).", "N")] = 10_000,
    instance: Annotated[
        list[str] | None,
        option("Only these; repeat it or use commas.", "NAME", "--instance", "--instances"),
    ] = None,
    reference_time_limit: ReferenceLimit = 60.0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
) -> None:
    """Compute the paper's four tables beside the published ones.

    \b
    Examples:
      maxrwa reproduce
      maxrwa reproduce --instance sun,nobel-germany --iterations 100 --out quick
    """
    from ..paper import reproduction
    from ..paper.tables import PAPER_TABLES
    from ..study import Execution

    names = [name.strip() for given in instance or () for name in given.split(",")]
    with _explaining_interrupt(out), counter("runs") as progress:
        execution = Execution(reference_time_limit, jobs, scheduler, retry_failed, progress)
        found = reproduction.reproduce(out, names, iterations, execution)
    print("\n".join(found.render(name) for name in PAPER_TABLES if len(found.table(name))), end="")
    complain(f"wrote the tables, report.html and study.sqlite to {out}")
