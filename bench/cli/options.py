"""Arguments that several commands share."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer
import typer.core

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
Requests = Annotated[
    int | None, option("Requests of uniform or gravity traffic (default: n(n-1)).", "N")
]
Widths = Annotated[str | None, option("Draw each request's slots, as in 2,3,6 or 1:8.", "MIX")]
Values = Annotated[str | None, option("Draw each request's value, as in 1:10.", "MIX")]
Unserved = Annotated[
    Path | None, option("Write each demand that is not fully served, and why, as CSV.", "FILE")
]
WavelengthList = option(
    "Such as 10,20,30 or 10:30:5 or fewest. Repeat it.", "W,...", "-w", "--wavelengths"
)
SIZES = "column, page, or inches such as 5 or 5x3"


def method_help(objective: str) -> str:
    return (
        f"{', '.join(registry.NAMES[objective])}, FILE.py:FUNCTION, MODULE:FUNCTION or "
        "'cmd:PROGRAM ARGUMENTS'. Add parameters as ,name=value."
    )


class NoOptionDropped(typer.core.TyperCommand):
    """Refuses an option that is given twice with different values. Typer would keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for repeated in {p for p in given if given.count(p) > 1 and not p.multiple}:
            values = set()
            for end in range(1, len(args) + 1):
                with suppress(typer.TyperException):  # cut off before an option's value
                    values.add(
                        self.make_parser(ctx).parse_args(args[:end])[0].get(repeated.name or "")
                    )
            if len(values - {None}) > 1:
                names = "/".join([*repeated.opts, *repeated.secondary_opts])
                ctx.fail(f"{names} is given more than once, and takes only one value")
        return super().parse_args(ctx, args)
