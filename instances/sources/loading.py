"""From a name or a file to an Instance."""

import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, Protocol

from ..collector import collector_paused
from ..errors import InputError, blaming, quoted
from ..formats.networks.detect import has_its_own_modulations, read_sites
from ..keywords import checks_keywords
from ..options import OPTIONS, LoadOptions, PathLike
from ..problem.instance import Instance
from .checks import checked_options
from .demands import take_traffic
from .network import find_network
from .reading import Reading, origin_of, reading_of
from .rules import rule_parameters

InstanceLike = Instance | PathLike

_Options = ParamSpec("_Options")


class _Loader(Protocol[_Options]):
    def __call__(
        self, source: PathLike, *args: _Options.args, **options: _Options.kwargs
    ) -> Instance: ...


def _with_the_fields_of(
    options: Callable[_Options, LoadOptions],
) -> Callable[[Callable[..., Instance]], _Loader[_Options]]:
    """Shows them as the function's own parameters: to `help`, and to editors and type checkers."""

    def decorate(load: Callable[..., Instance]) -> _Loader[_Options]:
        signature = inspect.signature(load)
        parameters = [signature.parameters["source"]]
        described = []
        for name, (kind, default, flag, _) in OPTIONS.items():
            by_keyword = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, by_keyword, default=default, annotation=kind))
            described.append(f"{name}: {flag.help}")
        vars(load)["__signature__"] = signature.replace(parameters=parameters)
        text = inspect.cleandoc(load.__doc__ or "")
        load.__doc__ = text.replace("<options>", "\n    ".join(described))
        return checks_keywords(load)

    return decorate


@_with_the_fields_of(LoadOptions)
def load_instance(source: PathLike, **options: Any) -> Instance:
    """Read an instance. A file that can be read in two ways is refused, with the option to give.

    The options are the command line's, which the manual explains. `demands` also takes a
    DataFrame, and `lit` several files. A mix is text, a list, or a share for each choice. `column`
    also takes a dictionary, as in `{"demands:how far": "reach (mi)"}`.

    Parameters:
        source: A catalogue name, a topohub key, or a file.
        <options>

    Returns:
        The `Instance`. What was dropped or assumed is an `InputWarning`.
    """
    if not isinstance(source, str | os.PathLike):
        hint = "Instance.from_networkx(graph, demands) makes an instance of a graph"
        raise InputError(f"expected an instance's name or file, not {quoted(source)}; {hint}")
    reading = read_instance(source, LoadOptions(**options))
    reading.check_has_requests()
    return reading.instance


def as_instance(given: InstanceLike) -> Instance:
    return given if isinstance(given, Instance) else load_instance(given)


def _with_its_own_modulations(source: PathLike, given: LoadOptions) -> LoadOptions:
    """On a flex grid, a workbook's sheet of transceivers gives the widths if nothing else does."""
    others = given.modulations, given.slots_column, given.widths, given.demands, given.column
    is_open = given.flex_grid and all(each is None for each in others)
    is_file = os.path.isfile(source)  # noqa: PTH113 (never raises)
    has_rates = given.traffic is None or given.rates is not None
    if (
        is_open
        and is_file
        and has_rates
        and has_its_own_modulations(Path(source), given.demands_sheet)
    ):
        return replace(given, modulations=source)
    return given


@collector_paused()
def read_instance(source: PathLike, given: LoadOptions) -> Reading:
    """The instance, which may have no demands, with an account of how it was read."""
    options = checked_options(_with_its_own_modulations(source, given))
    network = find_network(source, options)
    parsed = network.parsed
    traffic = take_traffic(network, options)
    options = traffic.grid.options
    if options.sites:
        read_sites(Path(options.sites), parsed, options.encoding)
    rules, lit_files = rule_parameters(parsed, options, traffic.detailed)
    options.meanings.check_used("links", "demands", "modulations", "lit")
    network.rename(
        has_other_traffic=bool(options.has_other_traffic or traffic.file or options.unit)
    )
    with blaming(source):
        instance = parsed.finish(
            traffic.detailed or traffic.counts,
            origin=origin_of(given, source if network.is_file else None),
            demand_rows=traffic.read.rows if traffic.read else (),
            spectrum=traffic.spectrum,
            **rules,
        )
    return reading_of(instance, network, traffic, traffic.grid.files | lit_files)
