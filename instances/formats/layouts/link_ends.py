"""Which two columns are the ends of the links. Only evidence says so; without it, we ask."""

from collections import Counter
from dataclasses import replace
from itertools import chain, combinations

from ..columns.quantities import COUNT, FIBRES, LENGTH, VOLUME, names_one_of
from ..tables.cells import Misfit, looks_numeric, whole_number
from ..tables.listing import Listing, counts_up, number_range
from ..text.signatures import READABLE
from .choice import FAULTY, ODD, PLAIN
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

        # A file's own order, or a network without dead ends, is seldom chance.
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
        """Its rank among layouts. A line of counts, as a link, is a spur to the highest node."""
        is_bare = not (self.links.header or self.links.source)
        first, *later = self._numbers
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
    if listing.is_named or (listing.width == 2 and header is not None):
        return [Candidate(listing)]
    every = _every_pair(listing)
    sharing = [each for each in every if each.is_likely and each.shares]
    linked = [each for each in sharing if each.pieces == 1]
    stars = _stars(every, linked)
    if not (linked or stars or len(sharing) == 1):
        raise _no_network(listing, every)
    return _best_of(stars + (linked or sharing))


def _every_pair(listing: Listing) -> list[Candidate]:
    columns = range(min(listing.width, _MOST_COLUMNS))
    pairs = (listing.between(source, target) for source, target in combinations(columns, 2))
    return [Candidate(pair) for pair in pairs if pair and _could_hold_nodes(pair)]


def _stars(every: list[Candidate], linked: list[Candidate]) -> list[Candidate]:
    """The two columns of a star share no label. It rivals a network only from a likelier place."""
    is_placed = any(each.is_in_place for each in linked)

    def is_a_star(each: Candidate) -> bool:
        has_the_shape = each.is_likely and each.pieces == 1 and not each.shares
        return has_the_shape and (each is every[0] or not each.has_gaps)

    def is_a_rival(each: Candidate) -> bool:
        return each.is_in_place and not (is_placed and each.links.source)

    return [each for each in every if is_a_star(each) and (not linked or is_a_rival(each))]


def _no_network(listing: Listing, every: list[Candidate]) -> Misfit:
    if every and (stranger := every[0].stranger()):
        return stranger
    fault = "no two columns give a network" if every else "its rows pair a name with a number"
    hint = READABLE
    if any(each.shares and not each.links.loops for each in every):
        hint = "if two are the ends of links all the same, name them with --ends A,B"
    return Misfit(f"{fault}; {hint}", listing.table.file)


def _best_of(found: list[Candidate]) -> list[Candidate]:
    """The one that beats all others, or else all of them."""
    for best in found:
        others = [each for each in found if each is not best]
        if all(map(best.beats, others)):
            if rivals := [each.option for each in others if each.is_in_place or each.flaws < 2]:
                best.listing.skipped.append(
                    f"read as with {best.option}, though {' or '.join(rivals)} gives a network too"
                )
            return [best]
    return found


def _could_hold_nodes(listing: Listing) -> bool:
    """Both columns hold one kind of name, and neither is something else by its title or ids."""
    titles = [t for t in map(listing.title, (listing.source, listing.target)) if len(t) > 1]
    is_other = any(names_one_of(title, LENGTH, FIBRES, COUNT, VOLUME) for title in titles)
    is_an_id = listing.target > listing.source + 1 and counts_up(listing.column(listing.source))
    mixed = [looks_numeric(source) != looks_numeric(end) for source, end in listing.pairs[:_FEW]]
    return 2 * sum(mixed) <= len(mixed) and not (is_other or is_an_id)
