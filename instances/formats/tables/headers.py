"""What the names of columns say."""

import re
from functools import lru_cache

HEADER_WITHIN = 30  # rows from the top

_SOURCES = "source src from origin orig tail start begin ingress von quelle origem origen"
_TARGETS = "target dst dest destination to head end sink tgt egress nach ziel destino"
_ENDS = set(_SOURCES.split()), set(_TARGETS.split())
_FILLER = r"node|site|city|name|id"
_PLACES = ("node", "site", "city", "end", "endpoint")
# These name the two ends only together: on its own, "a" or "u" is likely a node.
_END_PAIRS = [
    *((f"{word}1", f"{word}2") for word in _PLACES),
    *((f"{word}a", f"{word}{other}") for word in _PLACES for other in "bz"),
    *(("aend", "zend"), ("aend", "bend"), ("de", "para")),
    *(("u", "v"), ("s", "t"), ("s", "d"), ("i", "j")),
]
_RATE = r"[gmt]b(?:it)?(?:ps|s)"
_COUNT = re.compile(
    r"(numberof|num|noof|of|nb|n)?"
    r"(count|n|num|requests?|lightpaths|connections|demands?|demandvalue|volume|value|traffic"
    rf"|amount|quantity|qty|bandwidth|bitrate|rate|anzahl|menge|quantidade|{_RATE})"
    rf"(count|volume|{_RATE})?"
)
_ID = re.compile(
    r"|[a-z]*id|(index|idx|row|no|nr|id)(demand|request|link|edge)?"
    r"|(demand|request|link|edge)(index|idx|no|nr|number|num|name)"
)
_FIBRES = re.compile(r"(numberof|num|noof|of|nb|no|n|parallel)?fib(re|er)(s|scount|count|pairs)")
_KM = re.compile(
    r"(fib(re|er)|link|span|route)?(length|len|distance|dist|länge|laenge|distancia|distância)?"
    r"(in)?(km|m|mi|miles|metres|meters)?"
)
_TOTAL = re.compile(r"(grand|row|column)?(tota+l[es]?|sums?|s[ou]mme|gesamt|all|degree)(in|out)?")
_KM_IN = {"m": 0.001, "metres": 0.001, "meters": 0.001, "mi": 1.609344, "miles": 1.609344}
_BAND = re.compile(r"wavelengths|channels|lambdas|slots|slices")
# Words of columns that the model has no place for, but that a user may expect to count.
_WEIGHTY = re.compile(
    r"capacity|wavelength|channel|lambda|slot|parallel|multiplicity|priority|direct|oneway|duplex"
    r"|symmetric|active|enabled|status|protect|fib(re|er)s?$"
)


@lru_cache(maxsize=10_000)
def header_key(cell: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", cell[:100].casefold())


def end_columns(cells: list[str]) -> tuple[list[int], list[int]] | None:
    """The columns that are named as a source, and those named as a target."""
    keys = [header_key(cell) for cell in cells[:200]] if len(cells) > 1 else []
    bare = [re.sub(_FILLER, "", key) if key[:1].isalpha() else "" for key in keys]
    sources, targets = ([c for c, key in enumerate(bare) if key in names] for names in _ENDS)
    if sources and targets:
        return sources, targets
    pairs = (pair for pair in _END_PAIRS if pair[0] in keys and pair[1] in keys)
    return next((([keys.index(a)], [keys.index(b)]) for a, b in pairs), None)


def names_an_id(title: str) -> bool:
    """pandas writes its index under an empty name."""
    return title.rstrip().endswith(("#", "№")) or bool(_ID.fullmatch(header_key(title)))


def names_a_count(title: str) -> bool:
    return not names_an_id(title) and bool(_COUNT.fullmatch(header_key(title)))


def names_a_rate(title: str) -> bool:
    return bool(re.search(_RATE, re.sub(r"\W", "", title.casefold())))


def names_fibres(title: str) -> bool:
    return bool(_FIBRES.fullmatch(header_key(title)))


def km_in(title: str) -> float | None:
    """The km in one unit of this column, if it is named as a length."""
    found = _KM.fullmatch(re.sub(r"[\W_]", "", title[:100].casefold()))
    if not found or not (found[3] or found[5] in ("km", "miles")):
        return None
    return _KM_IN.get(found[5], 1.0)


def could_matter(title: str) -> bool:
    return names_a_count(title) or bool(_WEIGHTY.search(header_key(title)))


def names_a_band(title: str) -> bool:
    return bool(_BAND.search(header_key(title)))


def names_a_total(title: str) -> bool:
    return bool(_TOTAL.fullmatch(header_key(title)))


def could_start_a_header(cells: list[str]) -> bool:
    first = header_key(cells[0])
    return bool(end_columns(cells) or names_a_total(first) or re.fullmatch(f"({_FILLER})+", first))
