"""Arguments that several commands share."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer
import typer.core

from ...instances.for_commands import OPTIONS, GivenMeanings, Mix, PathLike, Paths, flag_for
from ..methods import registry


def option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def argument(help: str, metavar: str) -> Any:
    return typer.Argument(help=help, metavar=metavar, show_default=False)


Source = Annotated[str, argument("A name from `maxrwa info`, a topohub key or a file.", "INSTANCE")]
ResultPath = Annotated[Path, argument("JSON with `lightpaths`, or a table of them.", "RESULT_FILE")]
Wavelengths = Annotated[
    int, option("Wavelengths or slots on each fibre.", "W", "-w", "--wavelengths")
]
FileWavelengths = Annotated[
    int | None, option("Wavelengths (default: the file's).", "W", "-w", "--wavelengths")
]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", None, "--json")]
MaxHops = Annotated[int | None, option("The most arcs on a route.", "N")]
Unserved = Annotated[
    Path | None, option("Write each demand that is not fully served, and why, as CSV.", "FILE")
]
WavelengthList = option(
    "Such as 10,20,30 or 10:30:5 or fewest. Repeat it.", "W,...", "-w", "--wavelengths"
)
SIZES = "column, page, or inches such as 5 or 5x3"


# What a flag takes, where that is less than the option takes in Python.
_ON_THE_COMMAND_LINE: dict[Any, Any] = {
    PathLike | None: Path,
    Paths: list[Path],
    GivenMeanings: list[str],
    Mix | None: str,
    float | str | None: str,  # so that a decimal stays exact
}


def loading_flag(name: str) -> Any:
    """The annotation of a parameter that takes one of the options for loading."""
    kind, _, flag = OPTIONS[name]
    kind = _ON_THE_COMMAND_LINE.get(kind, kind)
    help = f"{flag.help} Repeat it." if get_origin(kind) is list else flag.help
    spelling = f"{flag_for(name)}/{flag.opposite}" if flag.opposite else flag_for(name)
    return Annotated[kind | None, option(help, flag.metavar, spelling)]


def loading_option(name: str) -> Any:
    """For a command that takes only this one of them."""
    return get_args(loading_flag(name))[1]


def method_help(objective: str) -> str:
    return (
        f"{', '.join(registry.METHODS[objective])}, FILE.py:FUNCTION, MODULE:FUNCTION or "
        "'cmd:PROGRAM ARGUMENTS'. Add parameters as ,name=value."
    )


class NoOptionDropped(typer.core.TyperCommand):
    """Refuses an option that is given twice with different values. Typer would keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for repeated in {each for each in given if given.count(each) > 1 and not each.multiple}:
            if len(self._values_of(repeated.name or "", ctx, args)) > 1:
                names = "/".join([*repeated.opts, *repeated.secondary_opts])
                ctx.fail(f"{names} is given more than once, and takes only one value")
        return super().parse_args(ctx, args)

    def _values_of(self, name: str, ctx: Any, args: list[str]) -> set[Any]:
        """The parser keeps the last one, so it is shown ever more of the line."""
        values = set()
        for end in range(1, len(args) + 1):
            with suppress(typer.TyperException):  # cut off before an option's value
                parsed, _, _ = self.make_parser(ctx).parse_args(args[:end])
                values.add(parsed.get(name))
        return values - {None}
