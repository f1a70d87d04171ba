"""From a listing to demands: which column, if any, gives the counts."""

from ...errors import InputError
from ..demand_details import amounts_in, holds_rates, with_details
from ..parsed import DemandLine, Traffic
from ..term_columns import (
    count_column_on_a_flex_grid,
    find_term_columns,
    hint_for,
    warn_of_unread,
    with_terms,
)
from ..text import ReadOptions
from .cells import looks_numeric
from .headers import header_key, names_a_count, names_a_rate, names_an_id
from .listing import Listing, counts_up


def read_demand_list(listing: Listing, layout: str, options: ReadOptions) -> Traffic:
    file, chosen = listing.table.file, options.count_column
    listing.take()
    if not listing.rows:
        raise InputError("the table has a header but no demands", file)
    terms = find_term_columns(listing, options)
    free = [c for c in listing.other_columns() if c not in terms]
    others = [column for column in free if not _numbers_the_rows(listing, column)]
    if chosen:
        column = listing.column_called(chosen)
    elif options.flex_grid:
        column = count_column_on_a_flex_grid(listing, others, terms, options)
    else:
        column = _count_column(listing, free, others, options)
    warn_of_unread(listing, others, column, options)
    traffic = _counted(listing, column, f"{listing.table.format} {layout}", options.decimal)
    return with_terms(
        with_details(traffic, listing, column, options.decimal), listing, terms, options
    )


def _counted(listing: Listing, column: int | None, layout: str, decimal: str | None) -> Traffic:
    file, rows = listing.table.file, listing.rows
    demands = [DemandLine(*listing.ends(row), 1, row.line) for row in rows]
    if column is None:
        return Traffic(file, demands, f"{layout}, one request a row")
    volumes = amounts_in(listing, column, decimal, needed="count; write 1, or 0 for none")
    demands = [DemandLine(d[0], d[1], v or 0, d[3]) for d, v in zip(demands, volumes, strict=True)]
    layout, is_rate = (
        f"{layout}, counts from {listing.name_of(column)}",
        holds_rates(listing, column),
    )
    are_large = all(not volume or volume >= 10 for volume in volumes)
    return Traffic(
        file, demands, layout, is_rate, are_large and names_a_rate(listing.title(column))
    )


def _numbers_the_rows(listing: Listing, column: int) -> bool:
    """As an id does, also under a name such as Demand."""
    if listing.header and names_an_id(listing.title(column)):
        return True
    cells, title = listing.column(column), listing.title(column)
    is_vague = header_key(title) in ("", "demand", "request", "n", "num")
    if column > listing.source or not 1 < len(cells) == len(set(cells)):
        return False
    if counts_up(cells):
        return is_vague or (len(cells) > 2 and not names_a_count(title))
    return is_vague and not (listing.header and looks_numeric(cells[0]))


def _count_column(
    listing: Listing, free: list[int], others: list[int], options: ReadOptions
) -> int | None:
    """`others` are the `free` columns that are no ids."""
    file, header = listing.table.file, listing.header
    numeric = [c for c in free if any(looks_numeric(row.cells[c]) for row in listing.rows)]
    if header:
        last_named = max(column for column, title in enumerate(header) if title)
        for column in (c for c in numeric if c > last_named):
            fault = "this row has more cells than the header; name that column, or quote a comma"
            raise InputError(fault, file, next(r.line for r in listing.rows if r.cells[column]))
    numeric = [column for column in numeric if column in others]
    named = [column for column in others if names_a_count(listing.title(column))]
    if len(named) > 1:
        named = [column for column in named if column in numeric]
    rates = [] if named or numeric else [c for c in others if holds_rates(listing, c)]
    if not header and others[:1] == [listing.target + 1] and numeric in ([], others[:1]):
        named = others[:1]
    candidates = named or rates
    if len(candidates) == 1:
        is_vague = header_key(listing.title(candidates[0])) in ("", "demand", "request")
        if not (is_vague and len(listing.rows) > 3 and counts_up(listing.column(candidates[0]))):
            return candidates[0]
    if not (candidates := candidates or numeric):
        return None
    doubt = f"cannot tell whether {' or '.join(map(listing.name_of, candidates))} is the count"
    hint = "pass --count-column with its name or number, or --count-column none"
    more = ((listing.name_of(c), hint_for(listing, c, options)) for c in candidates)
    hint += " for one request a row" + "".join(f". As for {c}: {h}" for c, h in more if h)
    raise InputError(f"{doubt}; {hint}", file)
