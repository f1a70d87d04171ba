"""Commands on many runs: bench and reproduce."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .loading import Loading, load, reads_instance
from .options import METHOD_HELP, WavelengthList, argument, option
from .terminal import complain, page_width, status_line

if TYPE_CHECKING:
    from ..running.progress import StudyProgress

Jobs = Annotated[int | None, option("Runs at a time, one core each (default: all cores).", "N")]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler's workers.", "ADDRESS")]
ReferenceLimit = Annotated[float, option("Seconds for each cell's `exact` (default: 60).", "S")]
RetryFailed = Annotated[bool, option("Repeat the runs that failed.", None, "--retry-failed")]


@contextmanager
def _watching(progress: "StudyProgress", study: Path | None) -> Iterator[None]:
    from ..running.progress import ticking

    try:
        with status_line("starting") as update, ticking(lambda: update(str(progress)), 0.2):
            yield
    except KeyboardInterrupt:
        kept = "the same command goes on from here" if study else "--study FILE would keep the runs"
        complain(f"interrupted; {kept}")
        raise


@reads_instance
def bench(
    loading: Loading,
    sources: Annotated[
        list[str], argument("Names, files, patterns, or the sets W, Y, Z and paper.", "INSTANCE")
    ],
    wavelengths: Annotated[list[str], WavelengthList],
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
    show_output: Annotated[bool, option("Show what methods print.", None, "--show-output")] = False,
) -> None:
    """Measure how far methods are from the optimum.

    \b
    Examples:
      maxrwa bench sun norway -w 10,20,30
      maxrwa bench 'NSF2.*' -w 10:30:5 -w fewest --method ksp-ff
      maxrwa bench sun -w 10 --method brkga --method brkga,population=200 --seeds 5
      maxrwa bench sun -w 10 --method my.py:my_heuristic --time-limit 2 --study my.sqlite
    """
    from ...instances.sources.catalogue import expand
    from ..reporting.report import hopeless
    from ..study import Execution, carry_out, make_specs
    from ..wavelengths import parse_wavelengths

    counts = parse_wavelengths(wavelengths)
    printers: dict[str, None] = {}
    specs = make_specs(method or ("ms-rpt", "ms-lpt"), time_limit, iterations)
    instances = [
        load(name, loading, tell=complain) for source in sources for name in expand(source)
    ]

    def on_output(task: Any, output: str) -> None:
        printers[task.spec.label] = None
        for line in [f"{task} printed:", *output.expandtabs().splitlines()] * show_output:
            complain(line)

    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed, on_output=on_output)
    with _watching(execution.progress, study):
        found = carry_out(instances, counts, specs, seeds, study, execution)
    print(found.render(width=page_width()), end="", flush=True)
    if printers and not show_output:
        complain(f"{', '.join(printers)} printed something; --show-output shows it as runs end")
    for sentence in hopeless(found):
        complain(f"warning: {sentence}")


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
    from .. import reproduction
    from ..reporting.paper.tables import PAPER_TABLES
    from ..study import Execution

    names = [name.strip() for given in instance or () for name in given.split(",")]
    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed)
    with _watching(execution.progress, out):
        found = reproduction.reproduce(out, names, iterations, execution)
    print(
        "\n".join(
            found.render(name, width=page_width())
            for name in PAPER_TABLES
            if len(found.table(name))
        ),
        end="",
    )
    complain(f"wrote the tables, report.html and study.sqlite to {out}")
