"""Which two columns are the ends of the links. Only evidence says so; without it, we ask."""

from collections import Counter
from dataclasses import replace
from itertools import chain, combinations

from ..columns.quantities import COUNT, FIBRES, LENGTH, VOLUME, names_one_of
from ..tables.cells import looks_numeric, whole_number
from ..tables.listing import Listing, counts_up, number_range
from ..text.decoding import READABLE
from .choice import FAULTY, ODD, PLAIN, Misfit
from .strangers import Strangers

_MOST_COLUMNS = 12
_FEW = 5  # one row in this many


class Candidate:
    """Two columns as the ends, and what speaks for them. `links` leaves out any strangers."""

    def __init__(self, listing: Listing) -> None:
        import networkx as nx

        self.listing = listing
        self.strangers = Strangers(listing)
        self.links = links = replace(listing, rows=self.strangers.kept)
        self.option = f"--ends {links.source + 1},{links.target + 1}"
        sources = links.column(links.source)
        rows = len(links.rows)
        is_numbered = len(number_range(links.names) or ()) == len(links.names)
        leading = map(links.column, range(links.source))
        # The evidence: one set of labels, one piece, and the usual place, after nothing but ids.
        self.shares = is_numbered or not set(sources).isdisjoint(links.column(links.target))
        self.pieces = nx.number_connected_components(nx.Graph(links.pairs))
        self.is_in_place = links.target == links.source + 1 and all(map(_are_ids, leading))
        # Real networks have a few flaws. Columns that fit by chance have many.
        self.has_gaps = not is_numbered and any(map(looks_numeric, sources))
        repeats = rows - len(set(links.pairs))
        self.flaws = links.loops + repeats + self.has_gaps
        grave = links.loops + (0 if self.is_in_place and self.shares else repeats)
        self.is_likely = _FEW * grave <= rows + 1 and 0 < self.pieces <= 2 + rows // _FEW
        has_spurs = 1 in Counter(chain(*links.pairs)).values()
        self._numbers = [[whole_number(name) or 0 for name in pair] for pair in links.pairs]
        self._may_be_ids = links.source == 0 and has_spurs and counts_up(sources)
        self._is_orderly = rows > _FEW and (self._numbers == sorted(self._numbers) or not has_spurs)

    def beats(self, other: "Candidate") -> bool:
        """Ids that count up make a tree with the next column, which proves little either way."""
        is_tidier = 2 * (self.flaws + self._may_be_ids) < other.flaws + (not other.shares)
        is_weak = other._may_be_ids or not (other.is_in_place or other._is_orderly)
        is_likelier = self._is_orderly and is_weak and self.flaws <= other.flaws
        return self.is_in_place and self.shares and self.pieces == 1 and (is_tidier or is_likelier)

    def rank(self) -> int:
        """Against other layouts. A line of counts, as a link, is a spur to the highest node."""
        is_bare = not (self.links.header or self.links.source)
        (first, *later) = self._numbers
        may_be_counts = is_bare and later and first[1] > max(chain(*later))
        if self.pieces > 1 or (self.has_gaps and (may_be_counts or not is_bare)):
            return FAULTY
        return ODD if self.flaws or may_be_counts else PLAIN

    def stranger(self) -> Misfit | None:
        is_whole = self.pieces == 1 and "" not in self.links.names
        return self.strangers.refusal(is_whole and bool(self.shares or self.links.header))


def _are_ids(cells: list[str]) -> bool:
    numbers = [number for cell in cells if (number := whole_number(cell)) is not None]
    return len(set(cells)) == len(cells) and numbers == sorted(numbers)


def candidates(listing: Listing, header: bool | None) -> list[Candidate]:
    """The columns that share their labels and give one network: the best two, or all that tie."""
    width = len(listing.header or listing.rows[0].cells)
    if listing.is_named or (width == 2 and header is not None):
        return [Candidate(listing)]
    pairs = (listing.between(*ends) for ends in combinations(range(min(width, _MOST_COLUMNS)), 2))
    every = [Candidate(pair) for pair in pairs if pair and _could_hold_nodes(pair)]
    sharing = [each for each in every if each.is_likely and each.shares]
    linked = [each for each in sharing if each.pieces == 1]
    # The two columns of a star share no label. It is a rival only from a likelier place.
    stars = [each for each in every if each.is_likely and each.pieces == 1 and not each.shares]
    stars = [each for each in stars if each is every[0] or not each.has_gaps]
    if linked:
        is_placed = any(each.is_in_place for each in linked)
        stars = [c for c in stars if c.is_in_place and not (is_placed and c.links.source)]
    if not (linked or stars or len(sharing) == 1):
        fault = "no two columns give a network" if every else "its rows pair a name with a number"
        hint = "if two are the ends of links all the same, name them with --ends A,B"
        hint = hint if any(c.shares and not c.links.loops for c in every) else READABLE
        raise (every and every[0].stranger()) or Misfit(f"{fault}; {hint}", listing.table.file)
    found = stars + (linked or sharing)
    for best in (each for each in found if all(c is each or each.beats(c) for c in found)):
        rivals = [c.option for c in found if c is not best and (c.is_in_place or c.flaws < 2)]
        warning = f"read as with {best.option}, though {' or '.join(rivals)} gives a network too"
        best.listing.skipped += [warning] * bool(rivals)
        return [best]
    return found


def _could_hold_nodes(listing: Listing) -> bool:
    """Both columns hold one kind of name, and neither is something else by its title or ids."""
    titles = [t for t in map(listing.title, (listing.source, listing.target)) if len(t) > 1]
    is_other = any(names_one_of(title, LENGTH, FIBRES, COUNT, VOLUME) for title in titles)
    is_an_id = listing.target > listing.source + 1 and counts_up(listing.column(listing.source))
    mixed = [looks_numeric(source) != looks_numeric(end) for source, end in listing.pairs[:_FEW]]
    return 2 * sum(mixed) <= len(mixed) and not (is_other or is_an_id)
