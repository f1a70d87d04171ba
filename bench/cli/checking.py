"""Commands on a result file: verify and plot."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances.problem.instance import is_plain
from ...instances.problem.totals import stated_value
from .loading import Loading, load, reads_instance
from .options import SIZES, AsJson, FileWavelengths, ResultPath, Source, Unserved, option
from .solving import UNSERVED_AS, save_unserved
from .terminal import complain, show, show_json

if TYPE_CHECKING:
    from ...instances import Instance, Result, Verdict
    from ...instances.formats.plans.result_file import ResultFile

_OPTION_FOR = {"bidirectional": "--bidirectional", "reach": "--reach", "lit_channels": "--lit"}
_OPTION_FOR |= {"values": "--value-column or --values", "own_reach": "--reach-column"}
_OPTION_FOR["flex_grid"] = "--flex-grid"


@reads_instance
def verify(
    loading: Loading,
    source: Source,
    result_file: ResultPath,
    wavelengths: FileWavelengths = None,
    unserved: Unserved = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution and its certificate, without a solver.

    \b
    Example:
      maxrwa verify norway norway.json
    """
    from ...instances.problem.rules import describe_rules
    from ...instances.problem.values import difference

    instance = load(source, loading, writes=[(unserved, UNSERVED_AS)], reads=[result_file])
    file, wavelengths, verdict = check_file(instance, result_file, wavelengths, loading)
    if unserved and verdict.valid:
        save_unserved(instance, file.solution, file.claims.max_hops, wavelengths, unserved)
    if as_json:
        bound = verdict.upper_bound if verdict.valid else None
        document: dict[str, Any] = {"valid": verdict.valid, "accepted": verdict.accepted}
        document |= {"wavelengths": wavelengths, "optimal": verdict.optimal}
        document["fewest_proven"] = verdict.fewest_proven
        if verdict.valid and (fewest := verdict.fewest):
            document["fewest"] = {"lower_bound": fewest.lower_bound, "proven": fewest.proven}
        document |= {} if is_plain(instance) else {"value": verdict.value}
        gap = None if bound is None else difference(bound, verdict.value)
        show_json(document | {"upper_bound": bound, "gap": gap, "violations": verdict.violations})
    else:
        facts = instance.name, f"W = {wavelengths}", describe_rules(instance.rules)
        show(f"{', '.join(filter(None, facts))}\n{verdict}")
    raise typer.Exit(0 if verdict.valid else 1)


def check_file(
    instance: "Instance", path: Path, wavelengths: int | None, loading: Loading
) -> tuple["ResultFile", int, "Verdict"]:
    """The file, the W that it was checked at, and the verdict."""
    from ...instances.checker.claims import Claims
    from ...instances.checker.verification import verify_claims
    from ...instances.errors import InputError, blaming, warn
    from ...instances.limits import check_wavelengths
    from ...instances.problem.wavelengths import wavelengths_needed

    file = _read_plan(instance, path, loading)
    stated = file.listed.rules or {}
    if missing := [
        _OPTION_FOR[r] for r in _OPTION_FOR if stated.get(r) and r not in instance.rules
    ]:
        raise InputError(
            f"it was made with {' and '.join(missing)}; give the same to check it", path
        )
    if file.fingerprint not in (None, instance.fingerprint):
        warn(f"it was made for an instance that differs from {instance.name}", path)
    if wavelengths is not None:
        check_wavelengths(wavelengths)
        if file.wavelengths not in (None, wavelengths):
            warn(f"it was made for W = {file.wavelengths}, so its own bound does not apply", path)
            own = file.claims
            claims = Claims(
                own.accepted, certificate=own.certificate, max_hops=own.max_hops, value=own.value
            )
            file = replace(file, claims=claims)
    elif file.wavelengths is not None:
        with blaming(path):
            wavelengths = check_wavelengths(file.wavelengths)
    else:
        wavelengths = wavelengths_needed(instance, file.solution)
        warn(f"it gives no W, so W = {wavelengths}, the least that it needs; set W with -w", path)
    return file, wavelengths, verify_claims(instance, file.solution, wavelengths, file.claims)


def _read_plan(instance: "Instance", path: Path, loading: Loading) -> "ResultFile":
    from ...instances.formats.columns.meanings import Meanings
    from ...instances.formats.plans.result_file import read_result
    from ...instances.formats.text.decoding import ReadOptions

    options = ReadOptions(
        encoding=loading.get("encoding"),
        decimal=loading.get("decimal"),
        flex_grid=instance.flex_grid,
        slot_width=instance.spectrum.slot_width if instance.spectrum else None,
        column=Meanings(loading.get("column")),
    )
    file = read_result(path, options)
    options.column.check_used("plan")
    if file.listed.read_as:
        complain(f"{path}: {', '.join(file.listed.read_as)}")
    return file


def valid_result(
    instance: "Instance", path: Path, wavelengths: int | None, loading: Loading
) -> "Result":
    """With only what was proven here."""
    from ...instances import Result
    from ...instances.checker.tracing import named_solution
    from ...instances.problem.totals import result_fields

    file, wavelengths, verdict = check_file(instance, path, wavelengths, loading)
    if not verdict.valid:
        show(verdict)
        raise typer.Exit(1)
    fields = result_fields(instance)
    return Result(
        **fields | {"lit_from": fields["lit_from"] or file.lit_from},
        wavelengths=wavelengths,
        method=f"as in {path.name}",
        seed=0,
        seconds=0.0,
        solution=named_solution(instance, file.solution),
        accepted_value=stated_value(instance, verdict.value),
        parameters={"max_hops": file.claims.max_hops},
        certificate=file.claims.certificate,
        certified_bound=verdict.upper_bound,
        fewest=verdict.fewest and replace(verdict.fewest, solver_lower_bound=None),
    )


@reads_instance
def plot(
    loading: Loading,
    source: Source,
    result_file: ResultPath,
    out: Annotated[Path, option("The figure: .pdf, .png or .svg.", "FILE")],
    wavelengths: FileWavelengths = None,
    figure_size: Annotated[str, option(f"{SIZES} (default: page).", "SIZE")] = "page",
) -> None:
    """Draw a solution: loads, bottlenecks and the spectrum.

    \b
    Example:
      maxrwa plot norway norway.json --out norway.pdf
    """
    from ...instances.problem.wavelengths import wavelengths_for
    from ..reporting.drawing import IMAGE_SUFFIXES, parse_size, save_figure
    from ..reporting.solution_plot import plot_solution

    parse_size(figure_size)
    instance = load(source, loading, writes=[(out, IMAGE_SUFFIXES)], reads=[result_file])
    result = valid_result(instance, result_file, wavelengths, loading)
    wavelengths_for(instance, result.wavelengths)  # the grid has a cell for each channel
    save_figure(plot_solution(instance, result, size=figure_size), out)
