"""Which W suits an instance."""

from ..errors import InputError, arrow
from ..limits import MAX_WAVELENGTHS, check_wavelengths
from .instance import Instance
from .solution import Solution, slots_needed


def least_wavelengths(instance: Instance) -> int:
    """The least W that holds the lit channels."""
    return 1 + max((wavelength for _, _, wavelength in instance.lit), default=0)


def wavelengths_needed(instance: Instance, solution: Solution) -> int:
    """The least W that holds these lightpaths too, up to the limit."""
    return min(max(least_wavelengths(instance), slots_needed(solution)), MAX_WAVELENGTHS)


def wavelengths_for(instance: Instance, wavelengths: object, *, to_solve: bool = True) -> int:
    """W, if it suits the instance. Only solving has a limit on arcs × W."""
    count = check_wavelengths(wavelengths, len(instance.arcs) if to_solve else 0)
    for tail, head, wavelength in instance.lit:
        if wavelength >= count:
            raise InputError(
                f"wavelength {wavelength} is lit on {arrow(tail, head)}, but W = {count} "
                f"has only 0 to {count - 1}"
            )
    return count
