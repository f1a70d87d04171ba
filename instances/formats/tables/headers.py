"""What headings say of a table's shape: its ends, ids and totals. Quantities are in columns/."""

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
_ID = re.compile(
    r"|(?!.*grid$)[a-z]*id|(index|idx|row|no|nr|id)(demand|request|link|edge)?"
    r"|(demand|request|link|edge)(index|idx|no|nr|number|num|name)"
)
_ROW = re.compile(
    r"(demand|request|service|circuit|order|connection|lightpath|link|ref|reference|name|label"
    r"|format|modulation|mode|transceiver)(name|ref|reference|no|nr|number|code)?"
)
_TOTAL = re.compile(r"(grand|row|column)?(tota+l[es]?|sums?|s[ou]mme|gesamt|all|degree)(in|out)?")
_BAND = re.compile(r"wavelengths|channels|lambdas|slots|slices")
# Words of columns that the model has no place for, but that a user may expect to count.
_WEIGHTY = re.compile(
    r"capacity|wavelength|channel|lambda|slot|parallel|multiplicity|priority|direct|oneway|duplex"
    r"|symmetric|active|enabled|status|protect|fib(re|er)s?$|hops|latency|delay"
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


def names_a_row(title: str) -> bool:
    return bool(_ROW.fullmatch(header_key(title)))


def could_matter(title: str) -> bool:
    return bool(_WEIGHTY.search(header_key(title)))


def names_a_band(title: str) -> bool:
    return bool(_BAND.search(header_key(title)))


def names_a_total(title: str) -> bool:
    return bool(_TOTAL.fullmatch(header_key(title)))


def could_start_a_header(cells: list[str]) -> bool:
    first = header_key(cells[0])
    return bool(end_columns(cells) or names_a_total(first) or re.fullmatch(f"({_FILLER})+", first))
