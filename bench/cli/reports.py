"""The command that reads a study."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...instances import InputError
from ...instances.for_commands import check_spares, check_suffix, make_folder, write_atomically
from ..plain_text import page_width
from .options import SIZES, argument, option, wavelength_list
from .plans import ResultFile
from .terminal import complain, show

if TYPE_CHECKING:
    from ..reporting.drawing import Figure
    from ..reporting.report import Report

_SUFFIXES = {".md": "markdown", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}
_SOLUTION_SUFFIXES = (".json", ".csv", ".xlsx", ".pdf", ".png", ".svg")
Names = list[str] | None

_WHICH = "Which runs"
_LOOK = "The look of tables and figures"
_STORED = "Stored solutions"
_COLUMNS_HELP = (
    "For each method: deviation, accepted (or value, or used), mean-sd, deviation-sd; "
    "for load also blocking."
)
_SOLUTION_HELP = "Save the best selected run on one instance and W: .json, .csv, .xlsx, or a plot."


def report(
    study: Annotated[Path, argument("A file from bench --study or reproduce.", "STUDY")],
    table: Annotated[
        str | None,
        option("deviation (default), load, costs, wins, tests, spread, times or runs.", "NAME"),
    ] = None,
    out: Annotated[Path | None, option("Write here: .tex, .md, .csv or .html.", "FILE")] = None,
    format: Annotated[
        str | None, option("text, markdown, csv, latex or html (default: by --out).", "NAME")
    ] = None,
    rename: Annotated[Names, option("Rename a method or instance. Repeat it.", "OLD=NEW")] = None,
    figures: Annotated[
        Path | None, option("Also save figures here, as PDF and PNG.", "DIR")
    ] = None,
    method: Annotated[
        Names, option("Only this method; repeat it to order them.", "LABEL", heading=_WHICH)
    ] = None,
    instance: Annotated[
        Names, option("Only this instance or pattern. Repeat it.", "NAME", heading=_WHICH)
    ] = None,
    wavelengths: Annotated[Names, wavelength_list(heading=_WHICH)] = None,
    columns: Annotated[Names, option(_COLUMNS_HELP, "NAME,...", heading=_LOOK)] = None,
    span: Annotated[
        str | None,
        option("For LaTeX: column, page, or a width such as 18cm.", "WIDTH", heading=_LOOK),
    ] = None,
    caption: Annotated[
        str | None, option("The table's caption, as plain text.", "TEXT", heading=_LOOK)
    ] = None,
    label: Annotated[
        str | None, option("For LaTeX (default: tab:TABLE).", "KEY", heading=_LOOK)
    ] = None,
    published: Annotated[
        Path | None,
        option("Set this table's values beside ours, as unverified.", "FILE", heading=_LOOK),
    ] = None,
    figure_size: Annotated[
        str | None, option(f"{SIZES} (default: column).", "SIZE", heading=_LOOK)
    ] = None,
    log_axis: Annotated[
        bool, option("For the figure of blocking against load.", None, "--log-axis", heading=_LOOK)
    ] = False,
    setup: Annotated[
        bool,
        option("Give the set-up in prose, in place of a table.", None, "--setup", heading=_LOOK),
    ] = False,
    solution: Annotated[Path | None, option(_SOLUTION_HELP, "FILE", heading=_STORED)] = None,
    seed: Annotated[
        int | None, option("With --solution, the run with this seed.", "N", heading=_STORED)
    ] = None,
    verify: Annotated[
        bool, option("First verify every stored solution.", None, "--verify", heading=_STORED)
    ] = False,
) -> None:
    """Make tables, figures or a web page from a study.

    \b
    Examples:
      maxrwa report my.sqlite --rename my.py:f=Ours --out deviation.tex
      maxrwa report my.sqlite --table tests
      maxrwa report my.sqlite --out report.html --figures figures
    """
    from ..reporting.report import open_report, warnings_of

    found = open_report(
        study,
        methods=method or (),
        instances=instance or (),
        wavelengths=wavelengths or (),
        rename=rename or (),
        published=published,
    )
    _check_outputs(out, solution, study, published)
    _check_drawing(seed, figure_size, solution, figures)
    if log_axis and not figures:
        raise InputError("--log-axis is for --figures DIR")
    if setup and (table or columns or span or caption or label):
        raise InputError("--setup gives no table, so it takes none of a table's options")
    if verify:
        _audit(study)
    if solution:
        _save_solution(found, seed, solution, figure_size or "page")
    format = _format_for(out, format)

    def render(width: int = 80) -> str:
        if setup:
            return found.setup(format)
        return found.render(
            table,
            format,
            width=width,
            columns=columns or (),
            span=span,
            caption=caption,
            label=label,
        )

    drawn = found.figures(figure_size or "column", log=log_axis) if figures else {}
    if out:
        write_atomically(out, render())
    elif table or setup or not solution:
        print(render(page_width()), end="", flush=True)
    if figures:
        _save_figures(drawn, figures, inputs=[study, published])
    for sentence in warnings_of(found, has_every_version=format == "csv" and not figures):
        complain(f"warning: {sentence}")


def _check_outputs(
    out: Path | None, solution: Path | None, study: Path, published: Path | None
) -> None:
    if out and out.exists() and out.samefile(study):
        raise InputError("--out would overwrite the study", out)
    check_spares([out, solution], [study, published])
    check_suffix(out, _SUFFIXES)
    check_suffix(solution, _SOLUTION_SUFFIXES)


def _check_drawing(
    seed: int | None, size: str | None, solution: Path | None, figures: Path | None
) -> None:
    if seed is not None and not solution:
        raise InputError("--seed picks the run for --solution FILE")
    if size:
        from ..reporting.drawing import parse_size

        if not figures and not solution:
            raise InputError("--figure-size is for --figures DIR or --solution FILE")
        parse_size(size)


def _audit(study: Path) -> None:
    """A fault ends the command."""
    from ..storage.audit import audit_study

    checked, faults = audit_study(study)
    complain(f"checked {checked} solutions: {len(faults) or 'no'} faults")
    if faults:
        show("\n".join(faults))
        raise typer.Exit(1)


def _format_for(out: Path | None, given: str | None) -> str:
    promised = _SUFFIXES.get(out.suffix.lower() if out else "")
    if promised and given and given != promised:
        complain(f"warning: {out} holds {given}, as --format says, and not {promised}")
    return given or promised or "text"


def _save_figures(figures: dict[str, "Figure"], folder: Path, inputs: list[Path | None]) -> None:
    from ..reporting.drawing import save_figure

    make_folder(folder)
    for name, figure in figures.items():
        for path in (folder / f"{name}.pdf", folder / f"{name}.png"):
            check_spares([path], inputs)
            save_figure(figure, path)


def _save_solution(found: "Report", seed: int | None, path: Path, size: str) -> None:
    from ..reporting.drawing import IMAGE_SUFFIXES, save_figure
    from ..reporting.solution_plot import plot_solution

    instance, result = found.solution(seed=seed)
    if path.suffix.lower() in IMAGE_SUFFIXES:
        save_figure(plot_solution(instance, result, size=size), path)
    else:
        ResultFile(path).save(result, instance)
    complain(
        f"wrote {result.accepted} lightpaths by {result.method}, seed {result.seed}, to {path}"
    )
