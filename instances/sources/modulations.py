"""The four modulations that are usual in flex-grid papers, with the reaches of DeepRMSA."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, joined, quoted
from ..formats.text.volumes import Volume
from ..options import PathLike
from ..problem.spectrum import Format
from ..problem.values import as_value

ALL_FOUR = "standard"


class Modulation(NamedTuple):
    name: str
    efficiency: int  # bits a second for each Hz
    reach: float  # km

    def on_slots_of(self, ghz: Volume) -> Format:
        return Format(as_value(self.efficiency * ghz), None, self.reach, self.name)


STANDARD = (
    Modulation("BPSK", 1, 100_000.0),
    Modulation("QPSK", 2, 2500.0),
    Modulation("8QAM", 3, 1250.0),
    Modulation("16QAM", 4, 625.0),
)


def modulations_named(given: PathLike) -> list[Modulation]:
    """Those of a list such as "QPSK,16QAM". There are none if a file is meant."""
    if os.path.isfile(given):  # noqa: PTH113 (never raises)
        return []
    if str(given).casefold() == ALL_FOUR:
        return list(STANDARD)
    if not re.fullmatch(r"[\w ,-]+", str(given)) or os.path.exists(given):  # noqa: PTH110
        return []
    names = [re.sub(r"[ -]", "", name).upper() for name in str(given).split(",")]
    known = [modulation.name for modulation in STANDARD]
    for name in names:
        if name not in known:
            raise InputError(
                f"{quoted(given)} is no file, and no list of known modulations; those are "
                f"{joined(known)}, or all four as {ALL_FOUR}"
            )
    return [modulation for modulation in STANDARD if modulation.name in names]


def names_of(formats: Sequence[Format], ghz: Volume) -> list[str]:
    """Their names, if all are standard ones."""
    nameless = {each._replace(name="") for each in formats}
    named = [each.name for each in STANDARD if each.on_slots_of(ghz)._replace(name="") in nameless]
    return named if len(named) == len(nameless) else []
