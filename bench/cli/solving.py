"""Commands that solve one instance: solve, fewest and bound."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances import InputError, Instance, Result, load_solution
from ...instances.for_commands import (
    RESULT_SUFFIXES,
    UNSERVED_SUFFIXES,
    LoadOptions,
    bottleneck_lines,
    by_priority,
    certificate_record,
    describe_rules,
    in_digits,
    requested_value,
    result_document,
    save_unserved,
    summary_with,
)
from .loading import load, reads_instance
from .options import MORE, AsJson, MaxHops, Source, Unserved, Wavelengths, method_help, option
from .plans import BandStart, ChannelSpacing, ResultFile
from .terminal import (
    complain,
    interrupts_ignored,
    saying_if_compiling,
    show,
    show_json,
    status_line,
)

if TYPE_CHECKING:
    from ...models import Bound
    from ..methods.method import MethodSpec

Seed = Annotated[int, option("The random seed (default: 0).", "N", heading=MORE)]
Cores = Annotated[int | None, option("Cores to use (default: all).", "N", heading=MORE)]
Out = Annotated[
    Path | None,
    option("Write the result: .json, .xlsx or .csv.", "FILE"),
]


@reads_instance
def solve(
    loading: LoadOptions,
    source: Source,
    wavelengths: Wavelengths,
    method: Annotated[str, option(f"{method_help('accepted')} Default: exact.", "NAME")] = "exact",
    iterations: Annotated[
        int | None, option("Stop after this many iterations.", "N", heading=MORE)
    ] = None,
    time_limit: Annotated[float | None, option("Stop after S seconds (exact: 60).", "S")] = None,
    target: Annotated[
        float | None, option("Stop at so many requests, or this value.", "N", heading=MORE)
    ] = None,
    seed: Seed = 0,
    max_hops: MaxHops = None,
    jobs: Cores = None,
    warm_start: Annotated[
        Path | None, option("A result for a proving method to start from.", "FILE", heading=MORE)
    ] = None,
    out: Out = None,
    compact: Annotated[
        bool, option("Then use the time left to pack it low in the band.", None, "--compact")
    ] = False,
    band_start: BandStart = None,
    channel_spacing: ChannelSpacing = None,
    unserved: Unserved = None,
    as_json: AsJson = False,
) -> None:
    """Find the optimum with a proof, or run a heuristic.

    \b
    Examples:
      maxrwa solve norway -w 20 --out norway.json
      maxrwa solve sun -w 10 --method brkga,population=200 --iterations 1000
      maxrwa solve links.csv --demands demands.csv -w 80 --out plan.xlsx
    """
    from ..methods.method import make_spec

    spec = make_spec(method, time_limit=time_limit)
    instance = load(
        source,
        loading,
        wavelengths,
        writes=[(out, RESULT_SUFFIXES), (unserved, UNSERVED_SUFFIXES)],
        reads=[warm_start, *spec.files],
        tell=complain if as_json else show,
    )
    file = ResultFile(out, band_start, channel_spacing)
    file.check(instance)
    options = {
        "seed": seed,
        "jobs": jobs,
        "warm_start": load_solution(warm_start) if warm_start else None,
        "iterations": iterations,
        "target": int(target) if target is not None and target.is_integer() else target,
        "max_hops": max_hops,
    }
    in_words = partial(_in_words, "value {}" if "values" in instance.rules else "{} accepted")
    result = _run(spec, instance, wavelengths, in_words, options)
    if compact:
        result = _compacted(spec, instance, result, options)
    _deliver(instance, result, file, unserved, as_json)


def _compacted(
    spec: "MethodSpec", instance: Instance, result: Result, options: dict[str, Any]
) -> Result:
    from ..running.solve import compact

    in_words = "{:.0f} s: compacting, now within W = {}".format
    with status_line("compacting") as update, saying_if_compiling(update):
        return compact(spec, instance, result, options, lambda *facts: update(in_words(*facts)))


def _run(
    spec: "MethodSpec",
    instance: Instance,
    wavelengths: int | None,
    in_words: Callable[..., str],
    options: dict[str, Any],
) -> Result:
    """`in_words` takes what the method's `progress` gets."""
    from ..running.solve import MethodError, solve_with

    uses_kernels = spec.is_builtin or not spec.objective.takes_w  # the latter for a lower bound
    try:
        with status_line("starting") as update, saying_if_compiling(update, uses_kernels):
            shown = options | {"progress": lambda *facts: update(in_words(*facts))}
            return solve_with(spec, instance, wavelengths, **shown)
    except MethodError as error:
        for line in f"error: {error}".splitlines():
            complain(line)
        raise typer.Exit(1) from None


def _in_words(words: str, progress: Any) -> str:
    seconds, value, bound, iterations = progress
    text = f"{seconds:.0f} s: {words.format(value)}"
    if bound:
        return f"{text}, bound {bound}, gap {100 * (bound - value) / bound:.2f}%"
    return f"{text} after {iterations or 0} iterations"


def _deliver(
    instance: Instance, result: Result, file: ResultFile, unserved: Path | None, as_json: bool
) -> None:
    with interrupts_ignored():  # an impatient second Ctrl-C must not cost the result
        try:
            _save(instance, result, file, unserved)
        finally:  # nor must a full disk
            if as_json:
                show_json(_document(instance, result))
            else:
                show("\n".join(summary_with(instance, result)))
        out = file.path
        if out and out.suffix.lower() == ".csv" and result.certificate:
            complain(f"{out} has the lightpaths alone; a .json would hold the proof too")
    if result.stopped_by == "interrupt":
        raise typer.Exit(130)


def _document(instance: Instance, result: Result) -> dict[str, Any]:
    document = result_document(result)
    if shares := by_priority(instance, result.solution):
        document["priorities"] = [share._asdict() for share in shares]
    return document


def _save(instance: Instance, result: Result, file: ResultFile, unserved: Path | None) -> None:
    """A file that cannot be written does not cost the other."""
    savings = [partial(file.save, result, instance)]
    if unserved:
        savings.append(partial(save_unserved, result, unserved, instance))
    faults = []
    for save in savings:
        try:
            save()
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError("; and ".join(faults))


@reads_instance
def fewest(
    loading: LoadOptions,
    source: Source,
    method: Annotated[str, option(f"{method_help('fewest')} Default: exact.", "NAME")] = "exact",
    iterations: Annotated[
        int | None, option("The passes of ms-bfd, ksp-ff or ff-ksp.", "N", heading=MORE)
    ] = None,
    time_limit: Annotated[float | None, option("Stop after S seconds (default: 60).", "S")] = None,
    seed: Seed = 0,
    jobs: Cores = None,
    out: Out = None,
    band_start: BandStart = None,
    channel_spacing: ChannelSpacing = None,
    as_json: AsJson = False,
) -> None:
    """Find the fewest wavelengths that carry every request.

    \b
    Examples:
      maxrwa fewest nobel-germany --out fewest.json
      maxrwa fewest topozoo/Abilene --traffic all-pairs --method bfd
      maxrwa fewest nobel-germany --method my.py:my_min_rwa
    """
    from ..methods.method import make_spec
    from ..objectives import FEWEST_WAVELENGTHS

    spec = make_spec(method, FEWEST_WAVELENGTHS, time_limit=time_limit)
    tell = complain if as_json else show
    instance = load(source, loading, writes=[(out, RESULT_SUFFIXES)], reads=spec.files, tell=tell)
    file = ResultFile(out, band_start, channel_spacing)
    file.check(instance)
    in_words = "{:.0f} s: W = {}, at least {}".format
    options = {"seed": seed, "jobs": jobs, "iterations": iterations}
    result = _run(spec, instance, None, in_words, options)
    _deliver(instance, result, file, None, as_json)


@reads_instance
def bound(
    loading: LoadOptions,
    source: Source,
    wavelengths: Wavelengths,
    time_limit: Annotated[float | None, option("Seconds for the LP (default: 60).", "S")] = None,
    as_json: AsJson = False,
) -> None:
    """Prove an upper bound, from the flow LP and its tighter forms.

    \b
    Example:
      maxrwa bound giul39 -w 30
    """
    from ...models import flow_bound

    instance = load(source, loading, wavelengths, tell=complain if as_json else show)
    with status_line("solving the flow LP") as update, saying_if_compiling(update):
        found = flow_bound(instance, wavelengths, time_limit=time_limit)
    with interrupts_ignored():
        if found.lp_value is None:
            complain(
                "warning: the LP was not solved in time; the bound is valid, but may be weaker"
            )
        if as_json:
            show_json(_bound_document(instance, wavelengths, found))
        else:
            show("\n".join(_bound_summary(instance, wavelengths, found)))
    if found.interrupted:
        raise typer.Exit(130)


def _bound_document(instance: Instance, wavelengths: int, found: "Bound") -> dict[str, Any]:
    document: dict[str, Any] = {"instance": instance.name, "wavelengths": wavelengths}
    if instance.rules:
        document["rules"] = instance.rules
    return document | {
        "upper_bound": found.upper_bound,
        "lp_value": found.lp_value,
        "seconds": round(found.seconds, 6),
        "certificate": certificate_record(found.certificate),
    }


def _bound_summary(instance: Instance, wavelengths: int, found: "Bound") -> Iterator[str]:
    yield f"{instance.name}, W = {wavelengths}"
    if instance.rules:
        yield f"  rules        {describe_rules(instance.rules)}"
    what = "in value" if "values" in instance.rules else "requests"
    every = in_digits(requested_value(instance))
    yield f"  upper bound  {in_digits(found.upper_bound)} of {every} {what}"
    yield f"  flow LP      {'not solved' if found.lp_value is None else found.lp_value}"
    yield from bottleneck_lines(found.certificate, instance)
