"""Commands on one instance at one W: solve, bound, verify and plot."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..methods import registry
from .options import (
    AsJson,
    FileWavelengths,
    Loading,
    MaxHops,
    ResultPath,
    Source,
    Wavelengths,
    option,
    reads_instance,
)
from .terminal import complain, show, show_json, status_line

if TYPE_CHECKING:
    from ...instances import Instance, Verdict
    from ...instances.formats.result_file import ResultFile

METHOD_HELP = (
    f"{', '.join(registry.NAMES)}, FILE.py:FUNCTION, MODULE:FUNCTION or 'cmd:PROGRAM ARGUMENTS'. "
    "Add parameters as ,name=value."
)
_COMPILING = "starting (the first run compiles for about 15 s)"


@reads_instance
def solve(
    loading: Loading,
    source: Source,
    wavelengths: Wavelengths,
    method: Annotated[str, option(f"{METHOD_HELP} (default: exact)", "NAME")] = "exact",
    iterations: Annotated[int | None, option("Stop after this many iterations.", "N")] = None,
    time_limit: Annotated[float | None, option("Stop after S seconds (exact: 60).", "S")] = None,
    target: Annotated[int | None, option("Stop at this many accepted requests.", "N")] = None,
    seed: Annotated[int, option("The random seed (default: 0).", "N")] = 0,
    max_hops: MaxHops = None,
    jobs: Annotated[int | None, option("Cores to use (default: all).", "N")] = None,
    warm_start: Annotated[
        Path | None, option("A result for exact or ilp to start from.", "FILE")
    ] = None,
    out: Annotated[Path | None, option("Write the result here, also after Ctrl-C.", "FILE")] = None,
    as_json: AsJson = False,
) -> None:
    """Find the optimum with a proof, or run a heuristic.

    \b
    Examples:
      maxrwa solve norway -w 20 --out norway.json
      maxrwa solve sun -w 10 --method ms-rpt --iterations 1000
      maxrwa solve topozoo/Abilene --traffic all-pairs -w 10
    """
    from ...instances import load_instance, load_solution, save_result
    from ...instances.formats.atomic import check_writable
    from ...instances.formats.result_file import result_document
    from ..running import solve as solving

    if out:
        check_writable(out)
    instance = load_instance(source, **loading)
    start = load_solution(warm_start) if warm_start else None
    try:
        with status_line(_COMPILING) as update:
            result = solving.solve(
                instance,
                wavelengths,
                method,
                iterations=iterations,
                time_limit=time_limit,
                target=target,
                seed=seed,
                max_hops=max_hops,
                jobs=jobs,
                warm_start=start,
                progress=lambda progress: update(_in_words(progress)),
            )
    except solving.MethodError as error:
        for line in f"error: {error}".splitlines():
            complain(line)
        raise typer.Exit(1) from None
    try:
        if out:
            save_result(result, out)
    finally:  # a full disk must not cost the result
        if as_json:
            show_json(result_document(result))
        else:
            show(result)
    if result.stopped_by == "interrupt":
        raise typer.Exit(130)


def _in_words(progress: Any) -> str:
    seconds, accepted, bound, iterations = progress
    text = f"{seconds:.0f} s: {accepted} accepted"
    if bound:
        return f"{text}, bound {bound}, gap {100 * (bound - accepted) / bound:.2f}%"
    return f"{text} after {iterations or 0} iterations"


@reads_instance
def bound(
    loading: Loading,
    source: Source,
    wavelengths: Wavelengths,
    time_limit: Annotated[float | None, option("Seconds for the LP (default: 60).", "S")] = None,
    as_json: AsJson = False,
) -> None:
    """Prove an upper bound from the flow LP.

    \b
    Example:
      maxrwa bound giul39 -w 30
    """
    from ...instances import load_instance
    from ...instances.formats.result_file import certificate_record
    from ...models import flow_bound

    instance = load_instance(source, **loading)
    with status_line("solving the flow LP"):
        found = flow_bound(instance, wavelengths, time_limit=time_limit)
    if found.lp_value is None:
        complain("warning: the LP was not solved in time; the bound is valid, but may be weaker")
    if as_json:
        document = {"instance": instance.name, "wavelengths": wavelengths}
        document |= {"upper_bound": found.upper_bound, "lp_value": found.lp_value}
        document |= {"seconds": round(found.seconds, 6)}
        show_json(document | {"certificate": certificate_record(found.certificate)})
    else:
        show(f"{instance.name}, W = {wavelengths}")
        show(f"  upper bound  {found.upper_bound} of {sum(instance.demands.values())} requests")
        show(f"  flow LP      {'not solved' if found.lp_value is None else found.lp_value}")
        for line in found.certificate.describe_bottlenecks():
            show(line)
    if found.interrupted:
        raise typer.Exit(130)


@reads_instance
def verify(
    loading: Loading,
    source: Source,
    result_file: ResultPath,
    wavelengths: FileWavelengths = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution and its certificate, without a solver.

    \b
    Example:
      maxrwa verify norway norway.json
    """
    from ...instances import load_instance

    instance = load_instance(source, **loading)
    _, wavelengths, verdict = check_file(instance, result_file, wavelengths, loading)
    if as_json:
        bound = verdict.upper_bound if verdict.valid else None
        document = {"valid": verdict.valid, "accepted": verdict.accepted}
        document |= {"wavelengths": wavelengths, "optimal": verdict.optimal}
        gap = None if bound is None else bound - verdict.accepted
        show_json(document | {"upper_bound": bound, "gap": gap, "violations": verdict.violations})
    else:
        show(f"{instance.name}, W = {wavelengths}\n{verdict}")
    raise typer.Exit(0 if verdict.valid else 1)


def check_file(
    instance: "Instance", path: Path, wavelengths: int | None, loading: Loading
) -> tuple["ResultFile", int, "Verdict"]:
    """The file, the W that it was checked at, and the verdict."""
    from ...instances.errors import blaming, warn
    from ...instances.formats.result_file import read_result
    from ...instances.limits import MAX_WAVELENGTHS, check_wavelengths
    from ...instances.verifier import Claims, verify_claims

    file = read_result(path, loading.get("encoding"))
    if file.fingerprint not in (None, instance.fingerprint):
        warn(f"it was made for an instance that differs from {instance.name}", path)
    if wavelengths is not None:
        check_wavelengths(wavelengths)
        if file.wavelengths not in (None, wavelengths):
            warn(f"it was made for W = {file.wavelengths}, so its own bound does not apply", path)
            file = replace(
                file, claims=Claims(file.claims.accepted, certificate=file.claims.certificate)
            )
    elif file.wavelengths is not None:
        with blaming(path):
            wavelengths = check_wavelengths(file.wavelengths)
    else:
        wavelengths = min(1 + max([0, *(w for _, w in file.solution)]), MAX_WAVELENGTHS)
        warn(f"it gives no W, so W = {wavelengths}, the least that it needs; set W with -w", path)
    return file, wavelengths, verify_claims(instance, file.solution, wavelengths, file.claims)


def valid_file(
    instance: "Instance", path: Path, wavelengths: int | None, loading: Loading
) -> tuple["ResultFile", int]:
    file, wavelengths, verdict = check_file(instance, path, wavelengths, loading)
    if not verdict.valid:
        show(verdict)
        raise typer.Exit(1)
    return file, wavelengths


@reads_instance
def plot(
    loading: Loading,
    source: Source,
    result_file: ResultPath,
    out: Annotated[Path, option("The figure: .pdf, .png or .svg.", "FILE")],
    wavelengths: FileWavelengths = None,
) -> None:
    """Draw a solution: loads, bottlenecks and wavelengths.

    \b
    Example:
      maxrwa plot norway norway.json --out norway.pdf
    """
    from ...instances import load_instance
    from ..reporting.drawing import save_figure
    from ..reporting.solution_plot import draw_solution

    instance = load_instance(source, **loading)
    file, wavelengths = valid_file(instance, result_file, wavelengths, loading)
    save_figure(draw_solution(instance, file.solution, wavelengths, file.claims.certificate), out)
