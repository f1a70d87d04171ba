"""The field `spectrum` of our JSON instance format."""

from typing import Any

from ...errors import InputError
from ...limits import MAX_WAVELENGTHS, check_positive, check_whole
from ...problem.spectrum import Format, Spectrum
from ..text.json_text import records_of


def spectrum_record(spectrum: Spectrum) -> dict[str, Any]:
    optional = {
        "slot_width": spectrum.slot_width,
        "formats": [each._asdict() for each in spectrum.formats],
        "own_reaches": list(spectrum.own_reaches),
    }
    return {"guard": spectrum.guard} | {key: value for key, value in optional.items() if value}


def spectrum_in(document: dict[str, Any]) -> Spectrum | None:
    if (record := document.get("spectrum")) is None:
        return None
    if not isinstance(record, dict):
        raise InputError("`spectrum` must be an object, with at least `guard`")
    formats = records_of(record, "formats", "gbps") if "formats" in record else []
    reaches = record.get("own_reaches", [])
    demands = len(document.get("demand_list", ()))
    if not isinstance(reaches, list) or len(reaches) not in (0, demands):
        raise InputError("`own_reaches` must have a reach or null for each of `demand_list`")
    return Spectrum(
        formats=tuple(map(_format, formats)),
        guard=check_whole(record.get("guard"), "the guard", 0, MAX_WAVELENGTHS - 1),
        slot_width=_positive_or_none(record.get("slot_width"), "the slot width"),
        own_reaches=tuple(_positive_or_none(km, "a demand's own reach") for km in reaches),
    )


def _format(record: dict[str, Any]) -> Format:
    slots = record.get("slots")
    if slots is not None:
        slots = check_whole(slots, "a format's slots", 1, MAX_WAVELENGTHS)
    gbps = check_positive(record["gbps"], "a format's Gb/s")
    reach = _positive_or_none(record.get("reach"), "a format's reach")
    return Format(gbps, slots, reach, str(record.get("name") or ""))


def _positive_or_none(value: object, name: str) -> float | None:
    return None if value is None else check_positive(value, name)
