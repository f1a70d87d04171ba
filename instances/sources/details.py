"""From a file's rows or made-up requests to demands with values and modes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import zip_longest

from ..errors import InputError, blaming, counted, quoted, warn
from ..formats.columns.amounts import gbps_in
from ..formats.columns.quantities import RATE, names_one_of
from ..formats.parsed.network import ParsedNetwork
from ..formats.parsed.traffic import Traffic
from ..formats.text.volumes import Volume
from ..options import SpectrumOptions, flag_for
from ..problem.demands import (
    ONE_SLOT,
    Draft,
    Mode,
    check_demand_count,
    demands_for,
)
from ..problem.labels import Pair
from ..problem.values import Value, as_value, check_value, in_digits, rounded, simplest, to_exact
from .grid import GridInForce
from .mixes import with_mixes
from .ranks import weighed_by_rank


class Details:
    """Gives demands the values and modes that the options ask for, or leaves them their own."""

    def __init__(self, grid: GridInForce) -> None:
        self._grid = grid
        self._options = grid.options
        self._mixes = grid.options.mixes
        self._columns = _named_columns(grid.options)
        self._values_rates = names_one_of(str(grid.options.value_column), RATE)
        self._rounded: dict[Volume, Volume] = {}
        self.spectrum = grid.spectrum if grid.is_known else None  # for the instance to keep
        self.are_asked_for = bool(grid.options.is_flex or self._columns or self._mixes)
        self._check_rivals()
        self._check_needs()
        self._check_unit()

    def _check_rivals(self) -> None:
        give_widths = {
            "--slots-column": "slots_column" in self._columns,
            "--modulations": self._options.modulations,
            "--widths": "widths" in self._mixes,
        }
        given = [flag for flag, is_given in give_widths.items() if is_given]
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each give the widths; keep one")
        if "values" in self._mixes and "value_column" in self._columns:
            raise InputError("--value-column and --values each give the values; keep one")
        if self._mixes and "priority_column" in self._columns:
            raise InputError(f"--priority-column goes with no {flag_for(next(iter(self._mixes)))}")

    def _check_needs(self) -> None:
        options = self._options
        if "rates" in self._mixes and not (options.has_modulations or self._values_rates):
            raise InputError("--rates needs --modulations FILE, or --value-column Gb/s")
        if options.slot_width is not None and not options.is_flex:
            raise InputError("--slot-width needs --modulations FILE")
        if options.rate_column is not None and not options.is_flex:
            raise InputError("--rate-column needs --modulations FILE")

    def _check_unit(self) -> None:
        if self._options.unit is None or "rates" in self._mixes or "widths" in self._mixes:
            return
        if self._options.is_flex:
            raise InputError(
                "on a flex grid a bit rate is never split; leave out --unit, or say what the "
                "rates count in with --rate-unit"
            )
        if self._values_rates:
            raise InputError(
                "with --unit, each of a row's requests would be worth its whole bit rate; "
                "leave out --unit, or name another --value-column"
            )

    def take_volumes_as_rates(self, traffic: Traffic) -> bool:
        """Where the file has them for that, each becomes one request. Returns whether they did."""
        uses_rates = self._options.has_modulations or self._values_rates
        needs_rates = uses_rates and "rates" not in self._mixes
        if needs_rates and not (traffic.is_list or traffic.gbps or traffic.values):
            if self._options.rate_unit is None:
                if all(line.volume <= 1 for line in traffic.demands):
                    return False
                doubt = "each demand was taken as one request, with its volume in Gb/s"
                warn(f"{doubt}; --rate-unit gives another unit", traffic.file)
            traffic.gbps = [line.volume for line in traffic.demands]
        elif not (traffic.is_rate and (needs_rates or self._options.is_flex)):
            return False
        traffic.count_each_once()
        traffic.is_rate = False
        return True

    def convert_rates(self, traffic: Traffic) -> None:
        """From the unit that the user gave to Gb/s."""
        if self._options.rate_unit is None:
            return
        if not any(traffic.gbps):
            hint = "rates need --modulations, --rate-column or --value-column Gb/s"
            raise InputError(f"--rate-unit is given, but no rates were read; {hint}", traffic.file)
        if traffic.states_rate_unit:
            raise InputError("its rates have a unit already; leave out --rate-unit", traffic.file)
        unit = gbps_in(self._options.rate_unit)
        if traffic.values == traffic.gbps:
            traffic.values = [value and value * unit for value in traffic.values]
        traffic.gbps = [rate and rate * unit for rate in traffic.gbps]

    def for_counts(self, counts: Mapping[Pair, int]) -> list[Draft]:
        check_demand_count(len(counts))
        return self._completed(demands_for(counts), None)

    def for_file(self, traffic: Traffic, parsed: ParsedNetwork, unit: Volume) -> list[Draft]:
        """Its lines are known to name nodes."""
        lines = sum(bool(line.volume) for line in traffic.demands)
        check_demand_count(lines, traffic.file)
        if self._needs_the_files_rates() and not any(traffic.gbps) and lines:
            raise InputError(
                "it has no Gb/s, which the modulations need; name their column with --rate-column, "
                "draw them with --rates 100,200,400, or give widths with --slots-column instead",
                traffic.file,
            )
        with blaming(traffic.file):
            return self._completed(list(self._rows(traffic, parsed, unit)), traffic)

    def _needs_the_files_rates(self) -> bool:
        is_modulated = self._options.has_modulations and not self._grid.keeps_the_modes
        return is_modulated and "rates" not in self._mixes

    def _rows(self, traffic: Traffic, parsed: ParsedNetwork, unit: Volume) -> Iterator[Draft]:
        find = parsed.finder().find
        needs_rates = self._needs_the_files_rates()
        details = traffic.values, traffic.modes, traffic.names, traffic.gbps
        for line, value, modes, name, gbps in zip_longest(traffic.demands, *details):
            source = find(line.source)
            target = find(line.target)
            if source == target or not line.volume:
                continue
            count = int(-(line.volume // -unit))
            rate = as_value(gbps) if gbps and 1e-99 < gbps < 1e99 else None
            try:
                value = 1 if value is None else self._as_a_value(value, "a value")
                modes = ONE_SLOT if modes is None else modes
                demand = Draft(source, target, count, value, modes, name or "", rate)
                if needs_rates:
                    _rate(demand)  # fails here, where its line is known
            except InputError as error:
                raise InputError(str(error), traffic.file, line.line) from None
            yield demand

    def _as_a_value(self, amount: Volume, name: str) -> Value:
        if (shorter := rounded(amount)) != amount:
            self._rounded[amount] = shorter
        return check_value(shorter, name)

    def _completed(self, demands: list[Draft], traffic: Traffic | None) -> list[Draft]:
        demands = with_mixes(demands, self._mixes, self._options.traffic_seed)
        demands = self._valued(demands, is_list=bool(traffic and traffic.is_list))
        self._warn_of_rounding(traffic)
        if traffic and traffic.ranks:
            demands = weighed_by_rank(demands, [row.priority or 0 for row in traffic.rows])
        if self._grid.keeps_the_modes:
            return demands
        if self._options.has_modulations:
            demands = self._modulated(demands)
        elif self._options.is_flex and "widths" not in self._mixes:
            self._doubt_widths(traffic)
        return _guarded(demands, self._grid.spectrum.guard)

    def _valued(self, demands: list[Draft], is_list: bool) -> list[Draft]:
        """A rate that no column of a list gave can still be the value. Other columns need one."""
        columns = dict(self._columns)
        if self._values_rates and (not is_list or "rates" in self._mixes):
            demands = [
                replace(demand, value=self._as_a_value(simplest(to_exact(_rate(demand))), "a rate"))
                for demand in demands
            ]
            del columns["value_column"]
        if columns and not is_list:
            name, title = next(iter(columns.items()))
            option = f"{flag_for(name)} {quoted(title)}"
            raise InputError(f"{option} needs a list of demands with that column")
        return demands

    def _warn_of_rounding(self, traffic: Traffic | None) -> None:
        if self._rounded:
            before, after = next(iter(self._rounded.items()))
            values = counted(len(self._rounded), "computed value")
            example = f"{in_digits(before)} to {in_digits(after)}"
            warn(f"rounded {values}, such as {example}", traffic and traffic.file)

    def _modulated(self, demands: list[Draft]) -> list[Draft]:
        """A row's own reach caps those of its modes."""
        own_reaches = tuple(demand.modes[-1].reach for demand in demands)
        if self.spectrum and any(own_reaches):
            self.spectrum = replace(self.spectrum, own_reaches=own_reaches)
        modes = cache(self._grid.spectrum.modes)
        for demand, own_reach in zip(demands, own_reaches, strict=True):
            demand.modes = modes(_rate(demand), own_reach)
        return demands

    def _doubt_widths(self, traffic: Traffic | None) -> None:
        if (traffic and traffic.has_widths) or self._options.slots_column:
            return
        if traffic and any(traffic.gbps) and not self._values_rates:
            raise InputError(
                "the demands have bit rates but no widths; add --modulations FILE, name the widths "
                "with --slots-column, or pass --slots-column none for one slot each"
            )
        hint = "--slots-column, --modulations or --widths gives others"
        warn(
            f"no widths were found, so each request takes one slot; {hint}",
            traffic and traffic.file,
        )


def _named_columns(options: SpectrumOptions) -> dict[str, str]:
    """The titles that the user gave, by their option."""
    titles = {
        "value_column": options.value_column,
        "priority_column": options.priority_column,
        "slots_column": options.slots_column,
        "reach_column": options.reach_column,
        "rate_column": options.rate_column,
    }
    return {name: title for name, title in titles.items() if title is not None and title != "none"}


def _guarded(demands: list[Draft], guard: int) -> list[Draft]:
    if not guard:
        return demands
    wider = cache(lambda modes: [Mode(slots + guard, reach) for slots, reach in modes])
    for demand in demands:
        demand.modes = wider(tuple(demand.modes))
    return demands


def _rate(demand: Draft) -> float:
    if demand.gbps is None:
        raise InputError(
            f"the demand from {quoted(demand.source)} to {quoted(demand.target)} has no Gb/s above "
            "0; name their column with --rate-column, or draw them with --rates 100,200,400"
        )
    return demand.gbps
