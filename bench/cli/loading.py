"""The options of every command that reads an instance, and what it says of the reading."""

import functools
import inspect
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.for_commands import (
    OPTIONS,
    LoadOptions,
    Reading,
    check_fits_a_sheet,
    check_spares,
    check_suffix,
    check_writable,
    first_few,
    read_instance,
    warn_of_too_wide,
    wavelengths_for,
)
from .options import loading_flag
from .terminal import complain

Output = tuple[Path | None, Sequence[str]]  # a file to write, and the suffixes that it can take


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Adds a flag for each option of `load_instance`, and hands the command them as `loading`.

    A command may declare some of them itself, to take them in another form.
    """
    own = dict(inspect.signature(command).parameters)
    del own["loading"]
    added = [name for name in OPTIONS if name not in own]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in added}
        given = {name: value for name, value in flags.items() if value is not None}
        command(loading=LoadOptions(**given), **arguments)

    parameters = [*own.values(), *map(_parameter, added)]
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _parameter(name: str) -> inspect.Parameter:
    by_keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, by_keyword, default=None, annotation=loading_flag(name))


def read(
    source: str,
    loading: LoadOptions,
    check: Callable[[Reading], object] = lambda _: None,
    warn: Callable[[str], None] = complain,
) -> Reading:
    """A refusal is one line, so it drops the warnings. That of a code page stays: it may be why."""

    reading = None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            found = read_instance(source, loading)
            check(found)
            reading = found
    finally:
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            if reading or "--encoding" in message:
                warn(f"warning: {message}")
    return reading


def load(
    source: str,
    loading: LoadOptions,
    wavelengths: int | None = None,
    *,
    sweep: Sequence[int] = (),
    writes: Sequence[Output] = (),
    reads: Sequence[Path | None] = (),
    tell: Callable[[str], None] | None = None,
    warn: Callable[[str], None] = complain,
) -> Instance:
    """Whatever can fail, fails here and not after long work.

    `sweep` has a study's values of W. `tell` gets a line for each file.
    """
    outputs = [(path, suffixes) for path, suffixes in writes if path]
    paths = [path for path, _ in outputs]
    _check_writable(paths)

    def check(reading: Reading) -> None:
        instance = reading.instance
        reading.check_has_requests()
        check_spares(paths, [*reading.files, *reads])
        for path, suffixes in outputs:
            check_suffix(path, suffixes)
            check_fits_a_sheet(instance, path)
        if wavelengths is not None:
            warn_of_too_wide(instance, wavelengths_for(instance, wavelengths))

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


def _check_writable(paths: list[Path]) -> None:
    for path in paths:
        check_writable(path)
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("two outputs cannot go to one file", paths[0])
