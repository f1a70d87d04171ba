"""The options of every command that reads an instance, and what it says of the reading."""

import functools
import inspect
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .options import Requests, Values, Widths, option
from .terminal import complain

if TYPE_CHECKING:
    from ...instances import Instance
    from ...instances.sources.loading import Reading

Loading = dict[str, Any]


def _text(help: str, metavar: str = "NAME") -> Any:
    return Annotated[str | None, option(help, metavar)]


_OPTIONS: dict[str, Any] = {
    "demands": Annotated[Path | None, option("Take the requests from this file.", "FILE")],
    "traffic": _text("Make requests: all-pairs, uniform, gravity.", "MODEL"),
    "requests": Requests,
    "traffic_seed": Annotated[int | None, option("The seed of that traffic (default: 0).", "N")],
    "unit": _text("A volume v makes ceil(v / X) requests.", "X"),
    "bidirectional": Annotated[
        bool | None, option("A lightpath takes its wavelength both ways.", None, "--bidirectional")
    ],
    "opposite_demands": _text("sum or max of the two (default: max if all are symmetric).", "HOW"),
    "reach": Annotated[float | None, option("No route is longer than this.", "KM")],
    "lit": Annotated[
        list[Path] | None, option("Channels in use: a result or a table. Repeat it.", "FILE")
    ],
    "value_column": _text("A demand list's column of each request's value, such as Gb/s."),
    "flex_grid": Annotated[
        bool | None, option("W counts slots, and a request takes several.", None, "--flex-grid")
    ],
    "fixed_grid": Annotated[
        bool | None, option("New demands drop a stored instance's flex grid.", None, "--fixed-grid")
    ],
    "slots_per_wavelength": Annotated[
        int | None, option("For lit plans that were made for the other grid.", "N")
    ],
    "slots_column": _text("A demand list's column of widths in slots, or none."),
    "reach_column": _text("A demand list's column of each row's reach, or none."),
    "rate_column": _text("A demand list's column of Gb/s, for --modulations."),
    "modulations": Annotated[
        Path | None, option("Widths and reaches from Gb/s: modulations or transceivers.", "FILE")
    ],
    "slot_width": _text("For --modulations (default: 12.5).", "GHZ"),
    "guard": Annotated[int | None, option("Slots added to every width (default: 0).", "N")],
    "rates": _text("Draw each request's Gb/s, as in 100,400 or 100=3,400=1.", "MIX"),
    "widths": Widths,
    "values": Values,
    "sites": Annotated[
        Path | None, option("A table of the nodes' latitude and longitude, or x and y.", "FILE")
    ],
    "directed": Annotated[
        bool | None,
        option("A link is one fibre, or one each way.", None, "--directed/--undirected"),
    ],
    "layout": _text("The network's: links, id-links, counts, matrix or fibre-matrix."),
    "demands_layout": _text("The demands': list, id-list, counts or matrix."),
    "ends": _text("A link list's two end columns, by name or number.", "A,B"),
    "lines": _text("Read only these lines of the network's table.", "FIRST:LAST"),
    "demands_ends": _text("A demand list's two end columns.", "A,B"),
    "demands_lines": _text("Read only these lines of the demands.", "FIRST:LAST"),
    "header": Annotated[
        bool | None,
        option("Whether an unclear first row is a header.", None, "--header/--no-header"),
    ],
    "column": Annotated[
        list[str] | None,
        option("What a column holds, as in 'demands:far=reach (mi)'. Repeat it.", "NAME=MEANING"),
    ],
    "count_column": _text("A demand list's count column, or none."),
    "fibres_column": _text("A link list's column of fibres, or none."),
    "km_column": _text("A link list's column of lengths, or none."),
    "first_node": Annotated[int | None, option("0 or 1, for a matrix without names.", "N")],
    "encoding": _text("The files' code page, such as cp1250."),
    "decimal": _text("A table's decimal mark: . or ,", "MARK"),
    "sheet": _text("A workbook's sheet of links, or a Net2Plan layer."),
    "demands_sheet": _text("A workbook's sheet of demands."),
}


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options of `load_instance`, and hands the command those given as `loading`.

    A command may declare some of them itself, to take them in another form.
    """
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "loading"]
    added = {name: kind for name, kind in _OPTIONS.items() if name not in {p.name for p in own}}

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in added if (value := arguments.pop(name)) is not None}
        command(loading=given, **arguments)

    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in added.items()
    ]
    vars(wrapper)["__signature__"] = inspect.Signature(own + shared)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return wrapper


def read(
    source: str,
    loading: Loading,
    check: Callable[["Reading"], object] = lambda _: None,
    warn: Callable[[str], None] = complain,
) -> "Reading":
    """A refusal is one line, so it drops the warnings. That of a code page stays: it may be why."""
    from ...instances.sources.loading import read_instance

    reading = None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            found = read_instance(source, **loading)
            check(found)
            reading = found
    finally:
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            if reading or "--encoding" in message:
                warn(f"warning: {message}")
    return reading


def load(
    source: str,
    loading: Loading,
    wavelengths: int | None = None,
    *,
    sweep: Sequence[int] = (),
    writes: Sequence[tuple[Path | None, Sequence[str]]] = (),
    reads: Sequence[Path | None] = (),
    tell: Callable[[str], None] | None = None,
    warn: Callable[[str], None] = complain,
) -> "Instance":
    """Whatever can fail, fails here and not after long work.

    `sweep` has a study's values of W. `writes` has each output with the suffixes that it can take.
    `tell` gets a line for each file.
    """
    from ...instances.errors import InputError, first_few
    from ...instances.explanations.hopeless import warn_of_too_wide
    from ...instances.formats.plans.workbook import MOST_ROWS
    from ...instances.formats.text.atomic import check_spares, check_suffix, check_writable
    from ...instances.limits import check_size
    from ...instances.problem.totals import routable_requests
    from ...instances.problem.wavelengths import wavelengths_for
    from ...instances.sources.loading import with_requests

    def check(reading: "Reading") -> None:
        with_requests(reading, source)
        check_spares(outputs, [*reading.files, *reads])
        for path, suffixes in writes:
            check_suffix(path, suffixes)
            if path and path.suffix.lower() == ".xlsx":
                check_size(routable_requests(reading.instance), MOST_ROWS, "rows of a sheet", path)
        if wavelengths is not None:
            warn_of_too_wide(reading.instance, wavelengths_for(reading.instance, wavelengths))

    outputs = [path for path, _ in writes if path]
    for path in outputs:
        check_writable(path)
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("two outputs cannot go to one file", outputs[0])
    reading = read(source, loading, check, warn)
    asked = sweep if wavelengths is None else [wavelengths]
    if reading.band and asked and reading.band not in asked:
        doubt = f"it gives each link {reading.band} channels, but -w is {first_few(asked)}"
        warn(f"warning: {source}: {doubt}")
    if tell:
        for line in reading.summary:
            tell(line)
        if reading.advice:
            doubt = f"{reading.advice}, but lightpaths go one way here"
            warn(f"warning: {source}: {doubt}; add --bidirectional")
    return reading.instance
