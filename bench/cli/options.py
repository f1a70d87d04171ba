"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer

from ...instances.for_commands import (
    OPTIONS,
    DemandSource,
    GivenMeanings,
    Mix,
    PathLike,
    Paths,
    flag_for,
)
from ..methods import registry

MORE = "More options"


def option(help: str, metavar: str | None = None, *names: str, heading: str | None = None) -> Any:
    return typer.Option(
        *names, help=help, metavar=metavar, show_default=False, rich_help_panel=heading
    )


def argument(help: str, metavar: str) -> Any:
    return typer.Argument(help=help, metavar=metavar, show_default=False)


Source = Annotated[str, argument("A name from `maxrwa info`, a topohub key or a file.", "INSTANCE")]
ResultPath = Annotated[Path, argument("JSON with `lightpaths`, or a table of them.", "RESULT_FILE")]
Wavelengths = Annotated[int, option("Wavelengths or slots on a fibre.", "W", "-w", "--wavelengths")]
FileWavelengths = Annotated[
    int | None, option("Wavelengths (default: the file's).", "W", "-w", "--wavelengths")
]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", None, "--json")]
MaxHops = Annotated[int | None, option("The most arcs on a route.", "N", heading=MORE)]
Unserved = Annotated[
    Path | None,
    option("Write each demand that is not fully served, and why, as CSV.", "FILE", heading=MORE),
]
SIZES = "column, page, or inches such as 5 or 5x3"


# What a flag takes, where that is less than the option takes in Python.
_ON_THE_COMMAND_LINE: dict[Any, Any] = {
    PathLike | None: Path,
    DemandSource | None: Path,
    Paths: list[Path],
    GivenMeanings: list[str],
    Mix | None: str,
    float | str | None: str,  # so that a decimal stays exact
}


def loading_flag(name: str, *, is_grouped: bool = True) -> Any:
    """The annotation of a parameter that takes one of the options for loading."""
    declared = OPTIONS[name]
    flag = declared.flag
    kind = _ON_THE_COMMAND_LINE.get(declared.type, declared.type)
    help = f"{flag.help} Repeat it." if get_origin(kind) is list else flag.help
    spelling = f"{flag_for(name)}/{flag.opposite}" if flag.opposite else flag_for(name)
    heading = declared.heading if is_grouped else None
    return Annotated[kind | None, option(help, flag.metavar, spelling, heading=heading)]


def loading_option(name: str) -> Any:
    """For a command that takes only this one of them."""
    return get_args(loading_flag(name, is_grouped=False))[1]


def wavelength_list(heading: str | None = None) -> Any:
    help = "Such as 10,20,30 or 10:30:5 or fewest."
    return option(help, "W,...", "-w", "--wavelengths", heading=heading)


def built_in(objective: str) -> str:
    return ", ".join(registry.METHODS[objective])


def method_help(objective: str) -> str:
    return f"FILE.py:FUNCTION, cmd:PROGRAM, or one of {built_in(objective)}."
