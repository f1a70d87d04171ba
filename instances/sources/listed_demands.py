"""From a file's rows or made-up requests to demands with values and modes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..demands import ONE_SLOT, Demand, Mode
from ..errors import InputError, blaming, quoted, warn
from ..formats.modulations import Modulations, read_modulations
from ..formats.parsed import ParsedNetwork, Traffic, Volume
from ..formats.term_columns import is_usual
from ..formats.text import ReadOptions
from ..labels import Pair
from ..limits import MAX_DEMANDS, MAX_WAVELENGTHS, check_size, check_whole
from ..values import as_value, check_value, exact
from .mixes import MIXES, with_mixes

_COLUMNS = ("value_column", "slots_column", "reach_column", "rate_column")
_FOR_A_FLEX_GRID = ("flex_grid", "slots_column", "modulations", "guard", "widths")


def is_flex_grid(given: Mapping[str, Any]) -> bool:
    return any(given.get(name) not in (None, False, "none") for name in _FOR_A_FLEX_GRID)


class Lister:
    """The options for values and modes. With none, a file's own demands stay as they are."""

    def __init__(self, given: Mapping[str, Any], options: ReadOptions) -> None:
        self._given, self._options = given, options
        named = {name: getattr(options, name) for name in _COLUMNS}
        self._columns = {
            name: title for name, title in named.items() if title not in (None, "none")
        }
        self._mixes = [name for name in MIXES if given.get(name) is not None]
        self._guard = check_whole(given.get("guard") or 0, "--guard", 0, MAX_WAVELENGTHS - 1)
        self._values_rates = is_usual("rate", str(options.value_column))
        self._check()
        path = options.modulations
        self._modulations = None if path is None else read_modulations(Path(path), options)
        self.files = {} if path is None else {Path(path): str(self._modulations)}

    def _check(self) -> None:
        options, mixes = self._options, self._mixes
        widths = ["--slots-column"] * ("slots_column" in self._columns)
        widths += ["--modulations"] * bool(options.modulations) + ["--widths"] * ("widths" in mixes)
        if len(widths) > 1:
            raise InputError(f"{' and '.join(widths)} each give the widths; keep one")
        if "values" in mixes and "value_column" in self._columns:
            raise InputError("--value-column and --values each give the values; keep one")
        if "rates" in mixes and not (options.modulations or self._values_rates):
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
        return bool(is_asked or (traffic and traffic.values))

    def take_volumes_as_rates(self, traffic: Traffic) -> bool:
        """Where the file has them for that, each becomes one request. Returns whether they did."""
        needs_rates = (self._modulations or self._values_rates) and "rates" not in self._mixes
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
        with blaming(traffic.file):
            return self._completed(list(_rows(traffic, parsed, unit)), traffic)

    def _completed(self, demands: list[Demand], traffic: Traffic | None) -> list[Demand]:
        demands = with_mixes(demands, self._given, self._given.get("traffic_seed", 0))
        is_list, columns = bool(traffic and traffic.is_list), dict(self._columns)
        if self._values_rates and (not is_list or "rates" in self._mixes):
            demands = [
                replace(demand, value=check_value(_rate(demand), "a rate")) for demand in demands
            ]
            del columns["value_column"]
        for name, title in () if is_list else columns.items():
            option = "--" + name.replace("_", "-")
            raise InputError(f"{option} {quoted(title)} needs a list of demands with that column")
        if self._modulations:
            demands = _modulated(demands, self._modulations)
        elif self._options.flex_grid and "widths" not in self._mixes:
            self._doubt_widths(traffic)
        guard = self._guard
        guarded = cache(lambda modes: [Mode(slots + guard, reach) for slots, reach in modes])
        return [replace(d, modes=guarded(tuple(d.modes))) for d in demands] if guard else demands

    def _doubt_widths(self, traffic: Traffic | None) -> None:
        if (traffic and traffic.has_widths) or self._options.slots_column:
            return
        if traffic and any(traffic.gbps) and not self._values_rates:
            raise InputError(
                "the demands have bit rates but no widths; add --modulations FILE, or "
                "--slots-column none for one slot each"
            )
        hint = "--slots-column, --modulations or --widths gives others"
        warn(
            f"no widths were found, so each request takes one slot; {hint}",
            traffic and traffic.file,
        )


def _rows(traffic: Traffic, parsed: ParsedNetwork, unit: Volume) -> Iterator[Demand]:
    find, columns = (
        parsed.finder().find,
        (traffic.values, traffic.modes, traffic.names, traffic.gbps),
    )
    for line, value, modes, name, gbps in zip_longest(traffic.demands, *columns):
        source, target = find(line.source), find(line.target)
        if source == target or not line.volume:
            continue
        try:
            value = 1 if value is None else check_value(value, "a value")
        except InputError as error:
            raise InputError(str(error), traffic.file, line.line) from None
        count, rate = int(-(line.volume // -unit)), gbps and 1e-99 < gbps < 1e99 and as_value(gbps)
        yield Demand(source, target, count, value, modes or ONE_SLOT, name or "", rate or None)


def _rate(demand: Demand) -> float:
    if demand.gbps is None:
        raise InputError(
            f"the demand from {quoted(demand.source)} to {quoted(demand.target)} has no Gb/s above "
            "0; name their column with --rate-column, or draw them with --rates 100,200,400"
        )
    return demand.gbps


def _modulated(demands: list[Demand], modulations: Modulations) -> list[Demand]:
    """A row's own reach caps those of its modes."""

    @cache
    def modes(gbps: float, cap: float | None) -> list[Mode]:
        return [
            Mode(slots, min(filter(None, (reach, cap)), default=None))
            for slots, reach in modulations.modes(exact(gbps))
        ]

    return [replace(d, modes=modes(_rate(d), d.modes[-1].reach)) for d in demands]
