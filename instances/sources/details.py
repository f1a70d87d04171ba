"""From a file's rows or made-up requests to demands with values and modes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

from ..errors import InputError, blaming, counted, quoted, warn
from ..formats.columns.quantities import RATE, names_one_of
from ..formats.parsed.network import ParsedNetwork, Traffic, Volume
from ..limits import MAX_DEMANDS, check_size
from ..problem.demands import ONE_SLOT, Demand, Mode
from ..problem.labels import Pair
from ..problem.values import Value, as_value, check_value, in_digits, rounded, simplest, to_exact
from .grid_options import GridOptions
from .mixes import MIXES, with_mixes

_COLUMNS = ("value_column", "slots_column", "reach_column", "rate_column")


class Lister:
    """The options for values and modes. With none, a file's own demands stay as they are."""

    def __init__(self, given: Mapping[str, Any], grid: GridOptions) -> None:
        self._given = given
        self._grid = grid
        self._options = options = grid.read_options
        self.spectrum = grid.spectrum if grid.is_known else None  # for the instance to keep
        named = {name: getattr(options, name) for name in _COLUMNS}
        self._columns = {
            name: title for name, title in named.items() if title not in (None, "none")
        }
        self._mixes = [name for name in MIXES if given.get(name) is not None]
        self._values_rates = names_one_of(str(options.value_column), RATE)
        self._modes = cache(grid.spectrum.modes)
        self._rounded: dict[Volume, Volume] = {}
        self._check()

    def _check(self) -> None:
        options = self._options
        mixes = self._mixes
        widths = ["--slots-column"] * ("slots_column" in self._columns)
        widths += ["--modulations"] * bool(self._given.get("modulations"))
        widths += ["--widths"] * ("widths" in mixes)
        if len(widths) > 1:
            raise InputError(f"{' and '.join(widths)} each give the widths; keep one")
        if "values" in mixes and "value_column" in self._columns:
            raise InputError("--value-column and --values each give the values; keep one")
        if "rates" in mixes and not (options.has_modulations or self._values_rates):
            raise InputError("--rates needs --modulations FILE, or --value-column Gb/s")
        for option in (o for o in ("slot_width", "rate_column") if getattr(options, o) is not None):
            if not options.flex_grid:
                raise InputError(f"--{option.replace('_', '-')} needs --modulations FILE")
        is_split = self._given.get("unit") is not None and not {"rates", "widths"} & {*mixes}
        if is_split and options.flex_grid:
            raise InputError("on a flex grid a bit rate is never split; leave out --unit")
        if is_split and self._values_rates:
            raise InputError(
                "with --unit, each of a row's requests would be worth its whole bit rate; "
                "leave out --unit, or name another --value-column"
            )

    def applies_to(self, traffic: Traffic | None) -> bool:
        is_asked = self._options.flex_grid or self._columns or self._mixes
        return bool(is_asked or (traffic and (traffic.values or traffic.modes)))

    def take_volumes_as_rates(self, traffic: Traffic) -> bool:
        """Where the file has them for that, each becomes one request. Returns whether they did."""
        uses_rates = self._options.has_modulations or self._values_rates
        needs_rates = uses_rates and "rates" not in self._mixes
        if needs_rates and not (traffic.is_list or traffic.gbps or traffic.values):
            if all(line.volume <= 1 for line in traffic.demands):
                return False
            warn("each demand was taken as one request, with its volume in Gb/s", traffic.file)
            traffic.gbps = [line.volume for line in traffic.demands]
        elif not (traffic.is_rate and (needs_rates or self._options.flex_grid)):
            return False
        traffic.demands = [d._replace(volume=int(d.volume > 0)) for d in traffic.demands]
        traffic.is_rate = False
        return True

    def from_counts(self, counts: Mapping[Pair, int]) -> list[Demand]:
        check_size(len(counts), MAX_DEMANDS, "demands with values or modes")
        return self._completed([Demand(*pair, n) for pair, n in counts.items()], None)

    def from_file(self, parsed: ParsedNetwork, unit: Volume) -> list[Demand]:
        """Its lines are known to name nodes."""
        assert parsed.traffic
        traffic = parsed.traffic
        lines = sum(bool(line.volume) for line in traffic.demands)
        check_size(lines, MAX_DEMANDS, "demands with values or modes", traffic.file)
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

    def _rows(self, traffic: Traffic, parsed: ParsedNetwork, unit: Volume) -> Iterator[Demand]:
        find = parsed.finder().find
        needs_rates = self._needs_the_files_rates()
        details = traffic.values, traffic.modes, traffic.names, traffic.gbps
        for line, value, modes, name, gbps in zip_longest(traffic.demands, *details):
            source, target = find(line.source), find(line.target)
            if source == target or not line.volume:
                continue
            count = int(-(line.volume // -unit))
            rate = as_value(gbps) if gbps and 1e-99 < gbps < 1e99 else None
            try:
                worth = 1 if value is None else self._as_a_value(value, "a value")
                demand = Demand(source, target, count, worth, modes or ONE_SLOT, name or "", rate)
                if needs_rates:
                    self._modes(_rate(demand), None)  # fails here, where its line is known
            except InputError as error:
                raise InputError(str(error), traffic.file, line.line) from None
            yield demand

    def _as_a_value(self, amount: Volume, name: str) -> Value:
        if (shorter := rounded(amount)) != amount:
            self._rounded[amount] = shorter
        return check_value(shorter, name)

    def _completed(self, demands: list[Demand], traffic: Traffic | None) -> list[Demand]:
        demands = with_mixes(demands, self._given, self._given.get("traffic_seed", 0))
        is_list = bool(traffic and traffic.is_list)
        columns = dict(self._columns)
        if self._values_rates and (not is_list or "rates" in self._mixes):
            demands = [
                replace(demand, value=self._as_a_value(simplest(to_exact(_rate(demand))), "a rate"))
                for demand in demands
            ]
            del columns["value_column"]
        for name, title in () if is_list else columns.items():
            option = "--" + name.replace("_", "-")
            raise InputError(f"{option} {quoted(title)} needs a list of demands with that column")
        self._warn_of_rounding(traffic)
        if self._grid.keeps_the_modes:
            return demands
        if self._options.has_modulations:
            demands = self._modulated(demands)
        elif self._options.flex_grid and "widths" not in self._mixes:
            self._doubt_widths(traffic)
        guard = self._grid.spectrum.guard
        guarded = cache(lambda modes: [Mode(slots + guard, reach) for slots, reach in modes])
        return [replace(d, modes=guarded(tuple(d.modes))) for d in demands] if guard else demands

    def _warn_of_rounding(self, traffic: Traffic | None) -> None:
        if self._rounded:
            before, after = next(iter(self._rounded.items()))
            values = counted(len(self._rounded), "computed value")
            example = f"{in_digits(before)} to {in_digits(after)}"
            warn(f"rounded {values}, such as {example}", traffic and traffic.file)

    def _modulated(self, demands: list[Demand]) -> list[Demand]:
        """A row's own reach caps those of its modes."""
        own_reaches = tuple(demand.modes[-1].reach for demand in demands)
        if self.spectrum and any(own_reaches):
            self.spectrum = replace(self.spectrum, own_reaches=own_reaches)
        return [
            replace(demand, modes=self._modes(_rate(demand), own_reach))
            for demand, own_reach in zip(demands, own_reaches, strict=True)
        ]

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


def _rate(demand: Demand) -> float:
    if demand.gbps is None:
        raise InputError(
            f"the demand from {quoted(demand.source)} to {quoted(demand.target)} has no Gb/s above "
            "0; name their column with --rate-column, or draw them with --rates 100,200,400"
        )
    return demand.gbps
