"""Commands on many runs: bench and reproduce."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances import InputError, Instance
from ...instances.for_commands import LoadOptions, check_size, expand, flag_for
from ..plain_text import page_width
from ..ranges import parse_ranges
from .loading import load, reads_instance
from .options import MORE, argument, built_in, method_help, option, wavelength_list
from .terminal import complain, status_line

if TYPE_CHECKING:
    from ..running.progress import StudyProgress

_RUNNING = "Running"
_SWEEPS = "Sweeps"
Jobs = Annotated[
    int | None, option("Runs at a time, one core each (default: all cores).", "N", heading=_RUNNING)
]
Scheduler = Annotated[
    str | None, option("Run on this Dask scheduler's workers.", "ADDRESS", heading=_RUNNING)
]
ReferenceLimit = Annotated[
    float, option("Seconds to find each optimum or bound (default: 60).", "S", heading=_RUNNING)
]
RetryFailed = Annotated[
    bool, option("Repeat the runs that failed.", None, "--retry-failed", heading=_RUNNING)
]
Texts = list[str] | None
_METHOD_HELP = f"{method_help('accepted')} Repeat it. Default: ms-rpt and ms-lpt."
_OBJECTIVE_HELP = (
    "accepted (default), or fewest wavelengths. That takes no -w, and its methods are "
    f"{built_in('fewest')}. Default: bfd and ff-ksp."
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
        list[str], argument("Names, files, patterns, or W, Y, Z, paper, topologies.", "INSTANCE")
    ],
    wavelengths: Annotated[Texts, wavelength_list()] = None,
    method: Annotated[Texts, option(_METHOD_HELP, "NAME")] = None,
    time_limit: Annotated[float | None, option("Seconds for each run.", "S")] = None,
    seeds: Annotated[int, option("Run with seeds 0 to N-1 (default: 1).", "N")] = 1,
    study: Annotated[Path | None, option("Keep the runs here, and resume from it.", "FILE")] = None,
    objective: Annotated[str, option(_OBJECTIVE_HELP, "NAME", heading=MORE)] = "accepted",
    iterations: Annotated[
        int | None, option("For the built-in heuristics.", "N", heading=MORE)
    ] = None,
    sweep: Annotated[
        Texts,
        option(
            "Run each method that has this parameter with each value.",
            "NAME=V,...",
            heading=_SWEEPS,
        ),
    ] = None,
    requests: Annotated[
        Texts,
        option(
            "Loads of uniform or gravity traffic, such as 100:500:100.", "N,...", heading=_SWEEPS
        ),
    ] = None,
    traffic_seed: Annotated[
        Texts,
        option("The seeds of that traffic, such as 0:9 (default: 0).", "N,...", heading=_SWEEPS),
    ] = None,
    reference_time_limit: ReferenceLimit = 60.0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    retry_failed: RetryFailed = False,
    strict: Annotated[
        bool, option("Exit with 1 if a run failed.", None, "--strict", heading=_RUNNING)
    ] = False,
    show_output: Annotated[
        bool, option("Show what methods print.", None, "--show-output", heading=_RUNNING)
    ] = False,
) -> None:
    """Measure how far methods are from the optimum.

    \b
    Examples:
      maxrwa bench sun norway -w 10,20 --method my.py:my_heuristic --method ms-rpt
      maxrwa bench paper -w 10:30:10 --method my.py:f,k=3 --study my.sqlite
    """
    from ..methods.selection import make_specs, swept
    from ..objectives import objective_named
    from ..reporting.report import has_failures, summary_of, warnings_of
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
    print(summary_of(found, page_width()), end="", flush=True)
    if printers and not show_output:
        complain(f"{', '.join(printers)} printed something; --show-output shows it as runs end")
    for sentence in warnings_of(found):
        complain(f"warning: {sentence}")
    if strict and has_failures(found):
        raise typer.Exit(1)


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
    from ..reporting.report import warnings_of
    from ..study import Execution

    names = [name.strip() for given in instance or () for name in given.split(",")]
    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed)
    with _watching(execution.progress, out):
        found = reproduction.reproduce(out, names, iterations, execution)
    filled = [name for name in PAPER_TABLES if len(found.table(name))]
    print("\n".join(found.render(name, width=page_width()) for name in filled), end="")
    for sentence in warnings_of(found):
        complain(f"warning: {sentence}")
    complain(f"wrote the tables, report.html and study.sqlite to {out}")
