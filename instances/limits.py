"""Sizes past which input is refused, before memory is spent on it."""

import math
from numbers import Integral, Real

from .errors import InputError, quoted

MAX_FILE_BYTES = 100_000_000
MAX_NODES = 10_000
MAX_ARCS = 200_000
MAX_REQUESTS = 2_000_000
MAX_DEMANDS = 200_000  # that have values or modes
MAX_WAVELENGTHS = 10_000  # or slots
MAX_MODES = 32  # of one demand
MAX_VALUE_DIGITS = 15  # of all values together: a float holds 15 exactly
MAX_VALUE_DECIMALS = 9
MAX_CHANNELS = 50_000_000  # arcs × W: the searches keep a few bytes for each
MAX_KM = 1_000_000_000
MAX_NESTING = 64
MAX_SEED = 2**63 - 1


def check_size(
    count: int, limit: int, what: str, file: object = None, line: int | None = None
) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}", file, line)


def check_whole(value: object, name: str, least: int, most: int = MAX_SEED) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    if int(value) > most:
        raise InputError(f"{name} is {quoted(value)}, more than the limit of {most:,}")
    return int(value)


def check_positive(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a number above 0, not {quoted(value)}")
    return float(value)


def check_wavelengths(wavelengths: object, arcs: int = 0) -> int:
    count = check_whole(wavelengths, "the number of wavelengths W", 1, MAX_WAVELENGTHS)
    check_size(count * arcs, MAX_CHANNELS, "channels (arcs × W)")
    return count
