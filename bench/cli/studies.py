"""Commands on many runs: bench and reproduce."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ...instances import InputError, Instance
from ...instances.for_commands import LoadOptions, check_size, expand, flag_for
from ..methods import registry
from ..plain_text import page_width
from ..ranges import parse_ranges
from .loading import load, reads_instance
from .options import WavelengthList, argument, method_help, option
from .terminal import complain, status_line

if TYPE_CHECKING:
    from ..running.progress import StudyProgress

Jobs = Annotated[int | None, option("Runs at a time, one core each (default: all cores).", "N")]
Scheduler = Annotated[str | None, option("Run on this Dask scheduler's workers.", "ADDRESS")]
ReferenceLimit = Annotated[
    float, option("Seconds for each reference, by `exact` (default: 60).", "S")
]
RetryFailed = Annotated[bool, option("Repeat the runs that failed.", None, "--retry-failed")]
Texts = list[str] | None
_METHOD_HELP = (
    f"{method_help('accepted')} Repeat it (default: ms-rpt, ms-lpt). With --objective fewest: "
    f"{', '.join(registry.METHODS['fewest'])}, or yours (default: bfd, ff-ksp)."
)
_MOST_INSTANCES = 10_000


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
    loading: LoadOptions,
    sources: Annotated[
        list[str], argument("Names, files, patterns, or a set: W, Y, Z or paper.", "INSTANCE")
    ],
    wavelengths: Annotated[Texts, WavelengthList] = None,
    objective: Annotated[
        str, option("accepted (default), or fewest wavelengths, which takes no -w.", "NAME")
    ] = "accepted",
    method: Annotated[Texts, option(_METHOD_HELP, "NAME")] = None,
    sweep: Annotated[
        Texts, option("Run each method that has this parameter with each value.", "NAME=V,...")
    ] = None,
    requests: Annotated[
        Texts, option("Loads of uniform or gravity traffic, such as 100:500:100.", "N,...")
    ] = None,
    traffic_seed: Annotated[Texts, option("Its seeds, such as 0:9 (default: 0).", "N,...")] = None,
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
      maxrwa bench W --objective fewest --method bfd --method my.py:my_min_rwa
      maxrwa bench sun -w 10 --traffic uniform --requests 100:500:100 --traffic-seed 0:9
      maxrwa bench sun -w 10 --method ksp-ff --sweep k=1,2,5
    """
    from ..methods.selection import make_specs, swept
    from ..objectives import objective_named
    from ..reporting.report import failed_methods, tables_to_print
    from ..study import Execution, carry_out, counts_for

    goal = objective_named(objective)
    counts = counts_for(goal, wavelengths or ())
    printers: dict[str, None] = {}
    methods = swept(method or goal.default_methods, sweep or (), goal)
    specs = make_specs(methods, goal, time_limit=time_limit, iterations=iterations)
    draws = {"requests": requests, "traffic_seed": traffic_seed}
    asked = [w for w in counts if isinstance(w, int) and goal.takes_w]
    instances = _load_all(sources, loading, draws, asked)

    def on_output(task: Any, output: str) -> None:
        printers[task.spec.label] = None
        if show_output:
            for line in [f"{task} printed:", *output.expandtabs().splitlines()]:
                complain(line)

    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed, on_output=on_output)
    with _watching(execution.progress, study):
        found = carry_out(instances, counts, specs, seeds, study, execution)
    tables = (found.render(name, width=page_width()) for name in tables_to_print(found))
    print("\n".join(tables), end="", flush=True)
    if printers and not show_output:
        complain(f"{', '.join(printers)} printed something; --show-output shows it as runs end")
    for sentence in failed_methods(found):
        complain(f"warning: {sentence}")


def _load_all(
    sources: list[str], loading: LoadOptions, swept: dict[str, Texts], counts: list[int]
) -> list[Instance]:
    """Each source at each load and traffic seed. What is said of a file is said once."""
    values = {name: parse_ranges(texts, flag_for(name)) for name, texts in swept.items() if texts}
    is_drawn = loading.traffic not in (None, "all-pairs") or loading.mixes
    if len(values.get("traffic_seed", ())) > 1 and not is_drawn:
        raise InputError("several traffic seeds need --traffic uniform or --traffic gravity")
    names = [name for source in sources for name in expand(source)]
    check_size(len(names) * math.prod(map(len, values.values())), _MOST_INSTANCES, "instances")
    draws: list[dict[str, Any]]
    draws = [dict(zip(values, draw, strict=True)) for draw in product(*values.values())]
    once = cache(complain)
    return [
        load(name, replace(loading, **draw), sweep=counts, tell=once, warn=once)
        for name in names
        for draw in draws
    ]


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
    filled = [name for name in PAPER_TABLES if len(found.table(name))]
    print("\n".join(found.render(name, width=page_width()) for name in filled), end="")
    complain(f"wrote the tables, report.html and study.sqlite to {out}")
