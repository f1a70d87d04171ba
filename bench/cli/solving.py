"""Commands that solve one instance: solve, fewest and bound."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances.explanations.unserved import unserved_headings
from .loading import Loading, load, reads_instance
from .options import AsJson, MaxHops, Source, Unserved, Wavelengths, method_help, option
from .terminal import (
    complain,
    interrupts_ignored,
    saying_if_compiling,
    show,
    show_json,
    status_line,
)

if TYPE_CHECKING:
    from ...instances import Certificate, Instance, Result, Solution
    from ..methods.method import MethodSpec

UNSERVED_AS = (".csv",)
Seed = Annotated[int, option("The random seed (default: 0).", "N")]
Cores = Annotated[int | None, option("Cores to use (default: all).", "N")]
Out = Annotated[
    Path | None,
    option("Write the result here, also after Ctrl-C: .json, .xlsx or .csv.", "FILE"),
]


@reads_instance
def solve(
    loading: Loading,
    source: Source,
    wavelengths: Wavelengths,
    method: Annotated[str, option(f"{method_help('accepted')} (default: exact)", "NAME")] = "exact",
    iterations: Annotated[int | None, option("Stop after this many iterations.", "N")] = None,
    time_limit: Annotated[float | None, option("Stop after S seconds (exact: 60).", "S")] = None,
    target: Annotated[float | None, option("Stop at so many requests, or this value.", "N")] = None,
    seed: Seed = 0,
    max_hops: MaxHops = None,
    jobs: Cores = None,
    warm_start: Annotated[
        Path | None, option("A result for a proving method to start from.", "FILE")
    ] = None,
    out: Out = None,
    unserved: Unserved = None,
    as_json: AsJson = False,
) -> None:
    """Find the optimum with a proof, or run a heuristic.

    \b
    Examples:
      maxrwa solve norway -w 20 --out norway.json
      maxrwa solve sun -w 10 --method ms-rpt --iterations 1000
      maxrwa solve topozoo/Abilene --traffic all-pairs -w 10 --bidirectional --reach 3000
      maxrwa solve links.csv --demands demands.csv -w 320 --modulations modulations.csv --guard 1
    """
    from ...instances import load_solution
    from ...instances.formats.plans.result_file import RESULT_SUFFIXES
    from ..methods.method import make_spec

    spec = make_spec(method, time_limit=time_limit)
    instance = load(
        source,
        loading,
        wavelengths,
        writes=[(out, RESULT_SUFFIXES), (unserved, UNSERVED_AS)],
        reads=[warm_start, *spec.files],
        tell=complain if as_json else show,
    )
    start = load_solution(warm_start) if warm_start else None
    goal = int(target) if target is not None and target.is_integer() else target
    limits = {"iterations": iterations, "target": goal, "max_hops": max_hops}
    options = {"seed": seed, "jobs": jobs, "warm_start": start, **limits}
    in_words = partial(_in_words, "value {}" if "values" in instance.rules else "{} accepted")
    _deliver(instance, _run(spec, instance, wavelengths, in_words, options), out, unserved, as_json)


def _run(
    spec: "MethodSpec",
    instance: "Instance",
    wavelengths: int | None,
    in_words: Callable[..., str],
    options: dict[str, Any],
) -> "Result":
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
    instance: "Instance", result: "Result", out: Path | None, unserved: Path | None, as_json: bool
) -> None:
    from ...instances import save_result
    from ...instances.checker.claims import hop_limit_of
    from ...instances.explanations.summary import certificate_of, summary_of
    from ...instances.formats.plans.result_file import result_document

    max_hops = hop_limit_of(result.parameters)
    with interrupts_ignored():  # an impatient second Ctrl-C must not cost the result
        try:
            if out:
                save_result(result, out, instance)
            if unserved:
                save_unserved(instance, result.solution, max_hops, result.wavelengths, unserved)
        finally:  # nor must a full disk
            if as_json:
                show_json(result_document(result))
            else:
                show("\n".join(summary_of(result)))
                show_bottlenecks(certificate_of(result), instance)
                if instance.rules or instance.unroutable:
                    show_unserved(instance, result, max_hops)
        if out and out.suffix.lower() == ".csv" and result.certificate:
            complain(f"{out} has the lightpaths alone; a .json would hold the proof too")
    if result.stopped_by == "interrupt":
        raise typer.Exit(130)


def show_bottlenecks(certificate: "Certificate | None", instance: "Instance") -> None:
    from ...instances.explanations.bottlenecks import describe_bottlenecks, under_their_heading

    for line in under_their_heading(describe_bottlenecks(certificate, instance)):
        show(line)


def save_unserved(
    instance: "Instance", solution: "Solution", max_hops: int | None, wavelengths: int, path: Path
) -> None:
    from ...instances.explanations.unserved import unserved
    from ...instances.formats.text.atomic import write_atomically
    from ...instances.formats.text.csv_text import format_csv

    header = unserved_headings(instance)
    rows = unserved(instance, solution, max_hops=max_hops, wavelengths=wavelengths)
    write_atomically(path, format_csv([header, *rows]))


def show_unserved(instance: "Instance", result: "Result", max_hops: int | None) -> None:
    from ...instances.explanations.hopeless import count_hopeless
    from ...instances.explanations.unserved import LOST

    missing = count_hopeless(instance, max_hops, result.wavelengths)
    missing[LOST] = result.requests - result.accepted - sum(missing.values())
    for rank, reason in enumerate(filter(missing.get, missing)):
        show(f"  {'' if rank else 'not served':<12} {missing[reason]}: {reason}")


@reads_instance
def fewest(
    loading: Loading,
    source: Source,
    method: Annotated[str, option(f"{method_help('fewest')} (default: exact)", "NAME")] = "exact",
    iterations: Annotated[int | None, option("The passes of ms-bfd or ff-ksp.", "N")] = None,
    time_limit: Annotated[float | None, option("Stop after S seconds (default: 60).", "S")] = None,
    seed: Seed = 0,
    jobs: Cores = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Find the fewest wavelengths or slots that carry every request, with a proof.

    \b
    Examples:
      maxrwa fewest nobel-germany --out fewest.json
      maxrwa fewest topozoo/Abilene --traffic all-pairs --method bfd
      maxrwa fewest nobel-germany --method my.py:my_min_rwa
    """
    from ...instances.formats.plans.result_file import RESULT_SUFFIXES
    from ..methods.method import make_spec
    from ..objectives import FEWEST_WAVELENGTHS

    spec = make_spec(method, FEWEST_WAVELENGTHS, time_limit=time_limit)
    tell = complain if as_json else show
    instance = load(source, loading, writes=[(out, RESULT_SUFFIXES)], reads=spec.files, tell=tell)
    in_words = "{:.0f} s: W = {}, at least {}".format
    options = {"seed": seed, "jobs": jobs, "iterations": iterations}
    result = _run(spec, instance, None, in_words, options)
    _deliver(instance, result, out, None, as_json)


@reads_instance
def bound(
    loading: Loading,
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
    from ...instances.formats.plans.result_file import certificate_record
    from ...instances.problem.rules import describe_rules
    from ...instances.problem.totals import requested_value
    from ...instances.problem.values import in_digits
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
            document = {"instance": instance.name, "wavelengths": wavelengths}
            document |= {"rules": instance.rules} if instance.rules else {}
            document |= {"upper_bound": found.upper_bound, "lp_value": found.lp_value}
            document |= {"seconds": round(found.seconds, 6)}
            show_json(document | {"certificate": certificate_record(found.certificate)})
        else:
            show(f"{instance.name}, W = {wavelengths}")
            if instance.rules:
                show(f"  rules        {describe_rules(instance.rules)}")
            what = "in value" if "values" in instance.rules else "requests"
            most, every = map(in_digits, (found.upper_bound, requested_value(instance)))
            show(f"  upper bound  {most} of {every} {what}")
            show(f"  flow LP      {'not solved' if found.lp_value is None else found.lp_value}")
            show_bottlenecks(found.certificate, instance)
    if found.interrupted:
        raise typer.Exit(130)
