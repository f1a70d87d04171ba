"""How kernels are compiled, and the bit and random helpers that they share."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.types import unliteral
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...instances import InputError
from .compiling import KernelCompiler, StepCompiler

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but maxrwa's methods only run compiled; unset it")

Array: TypeAlias = NDArray[Any]
Mask: TypeAlias = Any  # a uint64 with one bit for each of 64 wavelengths
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, but neither does it count references to
# each array of a named tuple at each call, which would cost more than the search itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

NONE = np.uint64(0)
ONE = np.uint64(1)
ALL = np.uint64(2**64 - 1)


_SOURCES = hashlib.sha256(
    b"".join(file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py")))
).hexdigest()[:12]


def kernel(function: _Function) -> _Function:
    """A function that Python calls. It releases the GIL, so plain threads use all cores."""
    # Numba watches only a kernel's own file, not those of its callees. It names the cache files
    # after the function, so this gives each version of the sources a cache of its own.
    function.__qualname__ += f"_{_SOURCES}"
    options = _OPTIONS | {"pipeline_class": KernelCompiler}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(_Function, numba.njit(**options)(function))


def step(function: _Function) -> _Function:
    """A function that only kernels call."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": StepCompiler}
    dispatcher = numba.njit(**options, **_OPTIONS)(function)
    # Else a call with a constant, as f(0), would compile a version of its own.
    typed = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: typed([*map(unliteral, given)], named)
    return cast(_Function, dispatcher)


@step
def span(start: Any, stop: Any) -> Any:
    """A range of unsigned numbers, which spares each index the check for being negative."""
    return range(np.uint64(start), np.uint64(stop))


@step
def signed(value: Any) -> Any:
    """As an int64. Numba would make a float of a signed number joined with an unsigned one."""
    return np.int64(value)


@step
def lowest_bit(mask: Mask) -> Any:
    return np.int64(trailing_zeros(mask))


@step
def bit(position: int) -> Mask:
    return ONE << np.uint64(position)


@step
def scramble(value: Mask) -> Mask:
    """SplitMix64's output function (Steele, Lea and Flood, 2014)."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@step
def random_bits(state: Array) -> Mask:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(state[0])


@step
def random_below(state: Array, count: int) -> Any:
    return np.int64((random_bits(state) >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))


@step
def random_fraction(state: Array) -> Any:
    """Uniform in (0, 1), so that its logarithm is finite."""
    return (np.int64(random_bits(state) >> np.uint64(12)) + 0.5) / 2.0**52


def random_state(*keys: int) -> Array:
    """A generator's state, padded to a cache line of its own so that threads do not share one."""
    return np.random.SeedSequence(keys).generate_state(16, np.uint64)


class Halted(Exception):
    """The run was stopped in the middle of a stage, whose work is of no use."""


def check(halt: Array) -> None:
    if halt[0]:
        raise Halted


def checkpoint_for(stop: Callable[[], bool]) -> Callable[[], None]:
    def checkpoint() -> None:
        if stop():
            raise Halted

    return checkpoint
