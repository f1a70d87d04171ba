"""Rows that are unlike their neighbours, and so no links: totals, a second block, a slip."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise
from statistics import mode

from ...errors import quoted, warn
from ..tables.cells import Misfit, filled, looks_numeric
from ..tables.headers import could_start_a_header, names_a_total
from ..tables.listing import Listing

_SHORTEST_BLOCK = 3  # rows. Fewer may well be spurs to nodes with odd names


class Strangers:
    """Finds the first such row of a listing. `kept` are the rows that are links for sure."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._pairs = listing.pairs
        self._uses = Counter(chain(*self._pairs))
        self._aliens = _alien_names(listing)
        self._shapes = _shapes(listing, self._aliens)
        self._gaps = _rows_after_a_gap(listing)
        self._all_named = _first_with_no_new_node(listing)
        self._twin = self._twin_block()
        self._first = self._first_stranger()
        if self._first == 0:
            self.kept = listing.rows[1:] or listing.rows
        else:
            self.kept = listing.rows[: self._first]

    def _first_stranger(self) -> int | None:
        suspects = [*self._misshapen(), self._last_block()]
        has_second_header = any("repeat" in warning for warning in self._listing.skipped)
        if has_second_header:
            suspects.append(self._twin)
        return min((index for index in suspects if index is not None), default=None)

    def refusal(self, is_a_network: bool) -> Misfit | None:
        """It names --lines only if what is kept `is_a_network`, and no links are cut off."""
        if (index := self._first) is None:
            return None
        row = self._listing.rows[index]
        kept = self.kept
        fault = f"{quoted(' '.join(filled(row)))} is unlike the others, so it is no link"
        if index == self._twin:
            fault = "a second table seems to start here"
        if is_a_network and len(kept) > 1 and (not index or self._ends_the_links(index)):
            first = 1 if index else kept[0].line
            fault += f"; pass --lines {first}:{kept[-1].line} to leave it out"
        elif not self._listing.source and all(self._uses[n] > 1 and n for n in self._pairs[index]):
            fault += "; if it is one, pass --layout links"
        return Misfit(fault, self._listing.table.file, row.line)

    def warn_of_doubts(self) -> None:
        rows = self._listing.rows
        file = self._listing.table.file
        if self._first is not None:
            warn(
                f"read line {rows[self._first].line} as a link, though it is unlike the rest", file
            )
        elif self._twin:
            last = rows[self._twin - 1].line
            warn(f"if the rows after the gap are no links, pass --lines 1:{last}", file)
        elif self._aliens and not self._listing.header:
            warn(f"{quoted(min(self._aliens))} is unlike the other nodes' names", file)

    def _misshapen(self) -> Iterator[int]:
        listing = self._listing
        last = len(self._pairs) - 1
        for index, (source, target) in enumerate(self._pairs):
            is_a_remark = self._is_a_word(source) and (index == last or not listing.header)
            if is_a_remark or not (source and target) or self._is_title(index):
                yield index
        if names_a_total(title := filled(listing.rows[last])[0]) and not self._uses[title]:
            yield last
        if listing.table.delimiter == " " and last > 0:
            yield from self._of_another_width()

    def _is_a_word(self, name: str) -> bool:
        return name in self._aliens and self._uses[name] < 2 and not looks_numeric(name)

    def _of_another_width(self) -> Iterator[int]:
        """For a table with spaces between its cells, which do not keep a blank's place."""
        listing = self._listing
        counts = looks_numeric if all(map(looks_numeric, listing.names)) else bool
        sizes = [sum(map(counts, row.cells)) for row in listing.rows]
        usual = sum(map(bool, listing.header)) if listing.header else mode(sizes[:3])
        least = 0 if listing.header else usual
        return (index for index, size in enumerate(sizes) if not least <= size <= usual)

    def _is_title(self, index: int) -> bool:
        """It names what no other row does, and is set apart."""
        source, target = self._pairs[index]
        if not index or sum(self._uses[name] for name in {source, target}) > 2:
            return False
        is_apart = index in self._gaps and index + 1 < len(self._pairs) and not source.isdecimal()
        is_unlike = self._shapes[index] != self._shapes[index - 1]
        return is_apart or is_unlike or could_start_a_header(filled(self._listing.rows[index]))

    def _last_block(self) -> int | None:
        """Where the rows begin of which none is like any above."""
        last_at = {shape: index for index, shape in enumerate(self._shapes)}
        extent = 0
        for index, shape in enumerate(self._shapes):
            is_odd = any(shape[:2]) or (index >= self._all_named and not self._listing.header)
            is_block = len(self._shapes) - index >= _SHORTEST_BLOCK or index in self._gaps
            if index > extent and is_odd and is_block:
                return index
            extent = max(extent, last_at[shape])
        return None

    def _twin_block(self) -> int | None:
        """After the only gap: rows that bring no new node, as demands would."""
        start = min(self._gaps, default=0)
        is_turned = {pair[::-1] for pair in self._pairs[start:]} == set(self._pairs[:start])
        return None if len(self._gaps) > 1 or start < self._all_named or is_turned else start

    def _ends_the_links(self, first: int) -> bool:
        """Whether this stranger starts something else, rather than standing among links."""
        usual = set(self._shapes[:first])
        later = range(first + 1, len(self._pairs))
        alike = {name for i in later if self._shapes[i] in usual for name in self._pairs[i]}
        is_heading = len(filled(self._listing.rows[first])) == 1 or first == self._twin
        is_heading &= alike <= set(chain(*self._pairs[:first]))
        return not alike or is_heading or self._is_title(first)


def _shapes(listing: Listing, aliens: set[str]) -> list[tuple[bool, ...]]:
    """For each row: whether each end is alien, and then whether each other cell is a number."""
    others = [listing.column(column) for column in listing.other_columns()]
    is_number = {cell: looks_numeric(cell) for cell in set(chain(*others))}
    return [
        (source in aliens, target in aliens, *map(is_number.__getitem__, cells))
        for (source, target), *cells in zip(listing.pairs, *others, strict=True)
    ]


def _rows_after_a_gap(listing: Listing) -> set[int]:
    steps = [after.line - before.line for before, after in pairwise(listing.rows)]
    closest = min(steps, default=1)
    return {index for index, step in enumerate(steps, 1) if step > closest}


def _first_with_no_new_node(listing: Listing) -> int:
    """From this row on, every node has been named before. It is at least the third."""
    first_row: dict[str, int] = {}
    for index, (source, target) in enumerate(listing.pairs):
        first_row.setdefault(source, index)
        first_row.setdefault(target, index)
    return max(2, 1 + max(first_row.values()))


def _alien_names(listing: Listing) -> set[str]:
    """Those of another kind than the names that stand at both ends."""
    most = 2 * len(listing.names)  # a number far beyond the nodes' own is a kind apart
    large = {name for name in listing.names if name.isdecimal() and float(name) > most}
    kind = {name: (looks_numeric(name), name.isdecimal(), name in large) for name in listing.names}
    links = [pair for pair in listing.pairs if pair[0] != pair[1]]
    shared = {source for source, _ in links} & {target for _, target in links}
    usual = {kind[name] for name in shared or chain(*listing.pairs[:1])}
    return {name for name in kind if kind[name] not in usual}
