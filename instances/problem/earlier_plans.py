"""An earlier plan that is to be lit, and what to do where it was made for the other grid."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, warn
from ..limits import MAX_WAVELENGTHS, check_size
from .labels import Label

Channel = tuple[Label, Label, int]


@dataclass(frozen=True)
class Plan:
    """One file or result, or some loose lightpaths and channels."""

    lightpaths: Iterable[Any]  # or (tail, head, wavelength) for each channel
    rules: Mapping[str, Any] | None = None  # None if it does not say, so the new rules apply
    lit_from: str | None = None  # the files that it was itself planned around
    file: object = None
    is_flex: bool | None = None  # whether it counts slots, if that is known
    slots_per_wavelength: int | None = None  # to bring it onto the other grid


def needs_converting(plan: Plan, flex_grid: bool, has_routes: bool) -> bool:
    """Where it would, but the user has not said how, a file is refused and all else is doubted."""
    if plan.is_flex == flex_grid or (plan.is_flex is None and not flex_grid):
        return False
    if plan.slots_per_wavelength:
        return True
    if plan.is_flex is None and not has_routes:
        return False
    doubt = _doubt(plan.is_flex)
    if not plan.file:
        warn(
            f"{doubt}, so each of its {'slots' if plan.is_flex else 'wavelengths'} closes one here"
        )
        return False
    hint = "say how many slots make a wavelength with --slots-per-wavelength N (4 for 50 GHz)"
    if plan.is_flex is None:
        warn(f"{doubt}; if they are wavelengths, {hint}", plan.file)
        return False
    if plan.is_flex:
        raise InputError(f"{doubt}; {hint}, or pass --flex-grid", plan.file)
    raise InputError(
        f"{doubt}; {hint}, or name its widths with --column lit:HEADING=width", plan.file
    )


def _doubt(is_flex: bool | None) -> str:
    if is_flex is None:
        return "each lit lightpath takes one slot, as if planned for a fixed grid"
    if is_flex:
        return "what is lit counts slots, but the grid here is fixed"
    return "what is lit has no widths, as on a fixed grid, but W counts slots here"


def on_the_other_grid(uses: Counter[Channel], plan: Plan, flex_grid: bool) -> Counter[Channel]:
    """A wavelength closes all its slots, and a slot closes the wavelength that it lies in."""
    slots = plan.slots_per_wavelength or 1
    converted: Counter[Channel] = Counter()
    for (tail, head, number), count in uses.items():
        closed = range(number * slots, (number + 1) * slots) if flex_grid else [number // slots]
        check_size(closed[-1] + 1, MAX_WAVELENGTHS, "slots")
        for other in closed:
            converted[tail, head, other] = max(converted[tail, head, other], count)
    return converted
