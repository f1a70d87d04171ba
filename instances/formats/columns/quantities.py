"""What a column can hold, and the headings that say so. Names are as in `Heading.name`."""

import re
from dataclasses import dataclass

from .headings import Heading, heading_of
from .units import Dimension, Unit

_NOTHING = "(?!)"


@dataclass(frozen=True, eq=False)
class Quantity:
    word: str  # in messages, and in --column
    names: str  # that mean it
    reported_as: str = ""  # in the line on how a file was read, if that names its column
    usual_unit: str = ""  # a heading for --column that gives its unit too
    if_blank: str = ""  # advice
    units: tuple[Dimension, ...] = ()  # that fit it
    names_with_a_unit: str = _NOTHING  # that mean it only beside such a unit
    hints: str = _NOTHING  # parts of a name that could mean it
    stand_ins: tuple["Quantity", ...] = ()  # could be meant, where it has no column of its own

    @property
    def with_its_unit(self) -> str:
        return self.usual_unit or self.word

    def fits(self, unit: Unit | None) -> bool:
        return unit is None or unit.dimension in self.units

    def has_the_name(self, heading: Heading) -> bool:
        return bool(re.fullmatch(self.names, heading.name))

    def is_named_by(self, heading: Heading) -> bool:
        if not self.fits(heading.unit):
            return False
        has_plain_unit = heading.unit is not None and not heading.unit.is_a_step
        is_named_with_unit = has_plain_unit and re.fullmatch(self.names_with_a_unit, heading.name)
        return self.has_the_name(heading) or bool(is_named_with_unit)

    def is_hinted_by(self, heading: Heading) -> bool:
        dimension = heading.unit and heading.unit.dimension
        if self.has_the_name(heading) or dimension in self.units:
            return True
        has_no_unit = dimension in (None, Dimension.UNKNOWN)
        return has_no_unit and bool(re.search(self.hints, " ".join(heading.words)))


_NUMBER_OF = r"(numberof|num|noof|of|nbr?|no|n)?"
_SLOT = r"(frequency|freq|spectrum|spectral)?(slots?|slices?|fsus?|fss?)"
_CHANNEL = rf"(wavelength|channel|lambda|λ|{_SLOT})"
_LENGTH = r"(length|len|distance|dist|länge|laenge|distancia|distância)"
# A count may say what it counts, as in "lightpaths (100G)".
_COUNTED = (Dimension.THINGS, Dimension.STEPS_OF_RATE, Dimension.STEPS_OF_FREQUENCY)
_ON_THE_GRID = (Dimension.SLOTS, Dimension.STEPS_OF_FREQUENCY)

LENGTH = Quantity(
    "km",
    reported_as="km",
    names=rf"(fib(re|er)|link|span|route|path|shortest)?{_LENGTH}",
    units=(Dimension.DISTANCE,),
    names_with_a_unit=r"(fib(re|er)|link|span|route|path|shortest)?",
    hints=r"length|dist|mileage",
)
REACH = Quantity(
    "reach",
    reported_as="reach",
    if_blank="write inf for no limit",
    usual_unit="reach (km)",
    names=r"(max|maximum)?(optical|transmission|transparent|signal)?reach(limit)?"
    rf"|(max|maximum)(optical|transmission|transparent|path|route)?{_LENGTH}|{_LENGTH}limit",
    units=(Dimension.DISTANCE,),
    names_with_a_unit=r"max|maximum|(max|maximum|transmission)?range",
    hints=r"reach|range|reichweite|alcance|port[ée]e|length|dist|\b[ld] ?max\b|\bmtd\b"
    r"|^(limit|max|maximum)$",
    stand_ins=(LENGTH,),
)
SYMBOL_RATE = Quantity(
    "symbol rate",
    names=r"(symbol|baud)rate",
    units=(Dimension.BAUD,),
    names_with_a_unit=r".*",
)
CENTRE = Quantity(
    "centre frequency",
    names=r"(cent(re|er|ral)|carrier)?freq(uency)?",
    units=(Dimension.FREQUENCY,),
)
UNNAMED = Quantity("no name", names=r"(var|col|column|field|unnamed)?[a-z]?\d*")
WIDTH = Quantity(
    "width",
    reported_as="slots",
    usual_unit="width (slots)",
    names=rf"{_NUMBER_OF}(required)?{_SLOT}(count|required|needed|width)?"
    r"|(channel|spectral|spectrum)?width(inslots|slots)?",
    units=(Dimension.FREQUENCY, *_ON_THE_GRID),
    names_with_a_unit=r"(channel|signal|occupied|optical|required|min|minimum|grid)?"
    r"(bandwidth|bw|spacing|spectrum|size|demand|traffic)?",
    hints=r"slot|slice|\bfsus?\b|\bfs\b|(?<!band)width|spacing|spectr(um|al (use|occ))|grid|guard"
    r"|^(itu )?m$|^(size|extent)$|\bbw\b|breite|largura",
    stand_ins=(SYMBOL_RATE, UNNAMED),
)
VOLUME = Quantity(
    "count",
    if_blank="write 1, or 0 for none",
    names=r"(demand|request|demandvalue|volume|value|traffic|amount|bandwidth|bitrate|rate)"
    r"(volume)?",
    units=(Dimension.BIT_RATE, *_COUNTED, Dimension.UNKNOWN),
    names_with_a_unit=r"|volume",
)
RATE = Quantity(
    "rate",
    reported_as="Gb/s",
    usual_unit="Gb/s",
    names=r"(bit|data|line|client|net|service)?(rate|bitrate|datarate)|bandwidth|capacity"
    r"|throughput",
    units=(Dimension.BIT_RATE, Dimension.STEPS_OF_RATE),
    names_with_a_unit=r".*",
    hints=r"rate\b|speed|bandwidth|\bbw\b|capacity|throughput|\bgb?\b|bytes|d[ée]bit|taxa",
    stand_ins=(VOLUME, SYMBOL_RATE, UNNAMED),
)
COUNT = Quantity(
    "count",
    reported_as="counts",
    if_blank="write 1, or 0 for none",
    names=rf"{_NUMBER_OF}(count|requests|lightpaths|connections|demands|quantity|qty|anzahl|menge"
    r"|quantidade)(count)?|(numberof|num|noof|nbr?|n)?(request|demand|lightpath)count",
    units=_COUNTED,
    hints=r"^(?!.*\b(hops?|nodes?|spans?)\b).*(\bcount\b|^num|\bnum$|number of|quant|qty|copies"
    r"|^(itu )?n$|^(no|nr|times)$|^(n|no|nb|nbr|#) \w|requests|lightpaths|circuits|connections"
    r"|services|carriers|channels|wavelengths|lambdas|multipli|parallel|units)",
    stand_ins=(VOLUME, UNNAMED),
)
VALUE = Quantity(
    "value",
    reported_as="values",
    names=r"value|priority|prio|revenue|profit|utility|worth|reward|benefit|price",
    units=tuple(Dimension),
)
PRIORITY = Quantity(
    "priority",
    reported_as="ranks",
    if_blank="give each row one",
    names=r"priority(class|level)?|prio|rank|priorit[äaé]t?|prioridade?",
)
FIBRES = Quantity(
    "fibres",
    reported_as="fibres",
    usual_unit="fibres (count)",
    names=rf"({_NUMBER_OF}|parallel)fib(re|er)(s|scount|count|pairs)",
    units=(Dimension.THINGS,),
    hints=r"^(n|num|number)$|parallel|multipli|fib(re|er)s|fib(re|er) (count|no)"
    r"|\b(links|pairs|cables|strands)\b",
    stand_ins=(COUNT,),
)
EFFICIENCY = Quantity(
    "efficiency",
    reported_as="efficiency",
    usual_unit="b/s/Hz",
    names=r"(maximum|max)?(spectral|spectrum)?efficiency|se",
    units=(Dimension.EFFICIENCY, Dimension.RATE_OF_A_SLOT),
    names_with_a_unit=r".*",
    hints=r"efficien|\bbits?\b|per (slot|slice)|^m$",
)
FIRST_SLOT = Quantity(
    "wavelength",
    usual_unit="wavelength (slots)",
    names=rf"w|(wavelength|channel|lambda|λ|slot|slice)(index|idx|id|no|nr|number)?"
    rf"|(first|start|starting|lowest|from){_CHANNEL}(index)?|{_SLOT}(start|from|first)",
    units=_ON_THE_GRID,
    hints=r"^(start|first|lower)$",
)
LAST_SLOT = Quantity(
    "last slot",
    reported_as="last slot",
    usual_unit="last slot (slots)",
    names=rf"(last|end|ending|highest|final|to){_CHANNEL}(index)?|{_SLOT}(end|to|last)",
    units=_ON_THE_GRID,
    hints=r"^(end|last|stop|upper)$",
)
PATH = Quantity("path", names=r"path")
DIRECTIONS = Quantity("directions", names=r"directions")
DEMAND = Quantity("demand", names=r"demand")
SOURCE = Quantity("source", names=r"source|from")
TARGET = Quantity("target", names=r"target|to")
ID = Quantity("id", names=r"id")

# A heading that names one of these is no hint of another, as "symbol rate" is none of a rate.
WELL_KNOWN = (
    *(LENGTH, REACH, SYMBOL_RATE, CENTRE, WIDTH, RATE, COUNT),
    *(FIBRES, EFFICIENCY, FIRST_SLOT, LAST_SLOT),
)


def names_one_of(title: str, *quantities: Quantity) -> bool:
    return any(quantity.is_named_by(heading_of(title)) for quantity in quantities)
