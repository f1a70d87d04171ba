"""Arguments that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer


def option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def argument(help: str, metavar: str) -> Any:
    return typer.Argument(help=help, metavar=metavar, show_default=False)


Source = Annotated[str, argument("A name from `maxrwa info`, a topohub key or a file.", "INSTANCE")]
ResultPath = Annotated[Path, argument("A JSON file with `lightpaths`.", "RESULT_FILE")]
Wavelengths = Annotated[int, option("Wavelengths on each fibre.", "W", "-w", "--wavelengths")]
FileWavelengths = Annotated[
    int | None, option("Wavelengths (default: the file's).", "W", "-w", "--wavelengths")
]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", None, "--json")]
MaxHops = Annotated[int | None, option("The most arcs on a route.", "N")]
Requests = Annotated[
    int | None, option("Requests of uniform or gravity traffic (default: n(n-1)).", "N")
]
Loading = dict[str, Any]

_LOADING: dict[str, Any] = {
    "demands": Annotated[Path | None, option("Take the requests from this file.", "FILE")],
    "traffic": Annotated[
        str | None, option("Make requests: all-pairs, uniform, gravity.", "MODEL")
    ],
    "requests": Requests,
    "traffic_seed": Annotated[int | None, option("The seed of that traffic (default: 0).", "N")],
    "unit": Annotated[str | None, option("A volume v makes ceil(v / X) requests.", "X")],
    "directed": Annotated[
        bool | None,
        option("A link is one fibre, or one each way.", None, "--directed/--undirected"),
    ],
    "encoding": Annotated[str | None, option("The files' code page, such as cp1250.", "NAME")],
    "decimal": Annotated[str | None, option("A table's decimal mark: . or ,", "MARK")],
    "header": Annotated[
        bool | None,
        option("Whether an unclear first row is a header.", None, "--header/--no-header"),
    ],
    "count_column": Annotated[str | None, option("A demand list's count column, or none.", "NAME")],
    "sheet": Annotated[str | None, option("A workbook's sheet of links.", "NAME")],
    "demands_sheet": Annotated[str | None, option("A workbook's sheet of demands.", "NAME")],
}


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options of `load_instance`, and hands the command those given as `loading`."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in _LOADING if (value := arguments.pop(name)) is not None}
        command(loading=given, **arguments)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "loading"]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _LOADING.items()
    ]
    vars(wrapper)["__signature__"] = inspect.Signature(own + shared)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return wrapper
