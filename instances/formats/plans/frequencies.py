"""Where a lightpath lies in the optical band: in THz, and in the n and m of ITU-T G.694.1."""

from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError
from ...limits import check_positive
from ...problem.instance import Instance
from ...problem.solution import Lightpath
from ...problem.values import Exact, as_value, to_exact
from ..columns.amounts import USUAL_SLOT_GHZ

USUAL_START_THZ = 191.3  # the lower edge of the C band's 384 slots
USUAL_SPACING_GHZ = 50
_ANCHOR_GHZ = 193_100
_GHZ_AN_N = Fraction("6.25")
_GHZ_AN_M = Fraction("12.5")
_OPTICAL_THZ = (150, 250)


class Band(NamedTuple):
    """In GHz."""

    start: Exact  # the lower edge of slot 0
    step: Exact  # the width of a slot, or the spacing of wavelengths

    def place_of(self, lightpath: Lightpath) -> dict[str, Any]:
        """With its guard. n and m are left blank where it is off the ITU's grid."""
        width = Fraction(lightpath.slots * self.step)
        centre = self.start + lightpath.wavelength * self.step + width / 2
        n = (centre - _ANCHOR_GHZ) / _GHZ_AN_N
        m = width / _GHZ_AN_M
        is_on_the_grid = n.denominator == m.denominator == 1
        return {
            "centre (THz)": float(centre / 1000),
            "width (GHz)": as_value(width),
            "ITU n": int(n) if is_on_the_grid else None,
            "ITU m": int(m) if is_on_the_grid else None,
        }


def band_of(instance: Instance, start: float | None, spacing: float | None) -> Band | None:
    """A fixed grid has one only if the user says where it starts, or how wide a channel is."""
    if instance.flex_grid:
        if spacing is not None:
            raise InputError("--channel-spacing is for a fixed grid; slots have --slot-width")
        ghz = instance.spectrum and instance.spectrum.slot_width
        step = to_exact(ghz) if ghz else USUAL_SLOT_GHZ
    elif start is None and spacing is None:
        return None
    else:
        step = to_exact(check_positive(spacing or USUAL_SPACING_GHZ, "the channel spacing"))
    thz = USUAL_START_THZ if start is None else check_positive(start, "the band's start")
    lowest, highest = _OPTICAL_THZ
    if not lowest <= thz <= highest:
        raise InputError(f"the band's start is in THz, from {lowest} to {highest}, not {thz:g}")
    return Band(1000 * to_exact(thz), step)
