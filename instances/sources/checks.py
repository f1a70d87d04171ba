"""What is wrong with the options before any file is read."""

import os
import re

from ..errors import InputError, quoted
from ..formats.columns.meanings import Meanings
from ..formats.columns.read_options import ReadOptions
from ..formats.text.decoding import line_range
from ..limits import MAX_WAVELENGTHS, check_whole
from ..options import LoadOptions
from ..problem.demand_frames import DataFrame
from .grid import asks_for_a_flex_grid


def checked_options(given: LoadOptions) -> ReadOptions:
    meanings = Meanings(given.column)
    _check_traffic(given)
    _check_tables(given)
    return ReadOptions(
        **vars(given),
        meanings=meanings,
        is_flex=asks_for_a_flex_grid(given, meanings),
        has_modulations=given.modulations is not None,
    )


def _check_traffic(options: LoadOptions) -> None:
    if isinstance(options.demands, DataFrame):
        if options.demands_lines or options.demands_sheet:
            raise InputError("a DataFrame has no lines or sheets; pass just the rows that you want")
    elif not isinstance(options.demands, str | os.PathLike | None):
        fault = f"demands are a file or a DataFrame here, not {quoted(options.demands)}"
        raise InputError(f"{fault}; instance.replace(demands=...) takes other forms")
    if options.traffic is not None and (options.demands is not None or options.unit is not None):
        raise InputError("--traffic makes the requests itself; leave out --demands and --unit")
    if options.traffic is not None and options.rate_unit is not None:
        raise InputError("--rate-unit is for the rates in a file; --rates are in Gb/s")
    if options.traffic is None and options.requests is not None:
        raise InputError("--requests needs --traffic uniform or --traffic gravity")


def _check_tables(options: LoadOptions) -> None:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"--decimal is . or , and not {quoted(options.decimal)}")
    for ends in (options.ends, options.demands_ends):
        if ends is not None and not (isinstance(ends, str) and re.fullmatch(r"[^,]+,[^,]+", ends)):
            raise InputError(f"ends are two columns, as in From,To or 3,4, not {quoted(ends)}")
    for lines in (options.lines, options.demands_lines):
        if lines is not None:
            line_range(lines)
    if options.slots_per_wavelength is not None:
        check_whole(options.slots_per_wavelength, "--slots-per-wavelength", 1, MAX_WAVELENGTHS)
    if options.first_node not in (None, 0, 1):
        raise InputError(f"--first-node is 0 or 1, and not {quoted(options.first_node)}")
