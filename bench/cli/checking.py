"""Commands on a result file: verify and plot."""

from pathlib import Path
from typing import Annotated

import typer

from ...instances import Instance, Result
from ...instances.for_commands import (
    UNSERVED_SUFFIXES,
    LoadOptions,
    check_plan,
    save_unserved,
    wavelengths_for,
)
from .loading import load, reads_instance
from .options import SIZES, AsJson, FileWavelengths, ResultPath, Source, Unserved, option
from .terminal import complain, show, show_json


@reads_instance
def verify(
    loading: LoadOptions,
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

    instance = load(source, loading, writes=[(unserved, UNSERVED_SUFFIXES)], reads=[result_file])
    checked = check_plan(instance, result_file, wavelengths, loading, tell=complain)
    if unserved and checked.verdict.valid:
        save_unserved(checked.as_result(), unserved, instance)
    if as_json:
        show_json(checked.document())
    else:
        show(checked)
    raise typer.Exit(0 if checked.verdict.valid else 1)


def valid_result(
    instance: Instance, path: Path, wavelengths: int | None, loading: LoadOptions
) -> Result:
    """The plan in that file. If it is invalid, the command ends."""
    checked = check_plan(instance, path, wavelengths, loading, tell=complain)
    if not checked.verdict.valid:
        show(checked.verdict)
        raise typer.Exit(1)
    return checked.as_result()


@reads_instance
def plot(
    loading: LoadOptions,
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
    from ..reporting.drawing import IMAGE_SUFFIXES, parse_size, save_figure
    from ..reporting.solution_plot import plot_solution

    parse_size(figure_size)
    instance = load(source, loading, writes=[(out, IMAGE_SUFFIXES)], reads=[result_file])
    result = valid_result(instance, result_file, wavelengths, loading)
    wavelengths_for(instance, result.wavelengths)  # the grid has a cell for each channel
    save_figure(plot_solution(instance, result, size=figure_size), out)
