"""The grid, modulations and guard in force: a stored instance's, unless the user gives others."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, counted, warn
from ..formats.columns.amounts import USUAL_SLOT_GHZ, slot_ghz
from ..formats.columns.meanings import Meanings
from ..formats.columns.quantities import VALUE, WIDTH
from ..formats.columns.read_options import ReadOptions
from ..formats.layouts.modulations import read_modulations
from ..formats.parsed.network import ParsedNetwork
from ..formats.parsed.traffic import Traffic
from ..limits import MAX_WAVELENGTHS, check_whole
from ..options import SpectrumOptions
from ..problem.demands import Mode, checked_modes
from ..problem.spectrum import Format, Spectrum, formats_in_words
from ..problem.values import as_value, to_exact
from .modulations import modulations_named


def asks_for_a_flex_grid(options: SpectrumOptions, meanings: Meanings) -> bool:
    given = options.flex_grid, options.slots_column, options.modulations, options.guard
    is_asked = any(each not in (None, False, "none") for each in (*given, options.widths))
    return is_asked or _names_widths(meanings)


def _names_widths(meanings: Meanings) -> bool:
    return any(meaning.says(WIDTH) for meaning in meanings.of("demands"))


class GridInForce:
    """Where a stored instance's own demands are to get new modes, it takes the old ones off."""

    def __init__(self, parsed: ParsedNetwork, options: ReadOptions, has_new_demands: bool) -> None:
        self._parsed = parsed
        self._has_new_demands = has_new_demands
        self._has_stored_grid = bool(parsed.rules.get("flex_grid"))
        if options.fixed_grid:
            self._drop_the_stored_grid(options)
        self._stored = parsed.spectrum if self._has_stored_grid else Spectrum()

        self.files: dict[Path, str] = {}  # each that was read, in words
        self.options = self._with_the_stored_grid(options)
        formats = self._formats()
        self.options = replace(self.options, has_modulations=bool(formats))
        if self._stored is None:
            self._stored = self._spectrum_that_fits(formats)

        self.is_known = self._stored is not None or self._is_all_new()
        self.keeps_the_modes = self._has_stored_grid and not self._changes_the_modes()
        self.spectrum = self._spectrum(formats)
        if has_new_demands:
            self._warn_of_lost_terms()
        elif self._has_stored_grid and parsed.traffic and not self.keeps_the_modes:
            self._take_the_modes_off(parsed.traffic)

    @property
    def kept(self) -> str:
        """What new demands got from the stored instance, in words."""
        if not (self._has_stored_grid and self._has_new_demands):
            return ""
        words = ["its flex grid"]
        if self.spectrum.formats and self.options.modulations is None:
            words.append(formats_in_words(self.spectrum.formats))
        if self.spectrum.guard and self.options.guard is None:
            words.append(f"a guard of {counted(self.spectrum.guard, 'slot')}")
        return ", ".join(words)

    def _drop_the_stored_grid(self, options: ReadOptions) -> None:
        if options.is_flex:
            raise InputError("--fixed-grid goes with no option that gives widths")
        if self._has_stored_grid and not self._has_new_demands:
            hint = "--fixed-grid needs --demands or --traffic"
            raise InputError(f"its own demands are for a flex grid; {hint}", self._parsed.file)
        self._has_stored_grid = False

    def _with_the_stored_grid(self, options: ReadOptions) -> ReadOptions:
        if not self._has_stored_grid:
            return options
        slot_width = options.slot_width
        if slot_width is None and self._stored:
            slot_width = self._stored.slot_width
        return replace(options, is_flex=True, slot_width=slot_width)

    def _formats(self) -> tuple[Format, ...]:
        options = self.options
        if options.modulations is not None:
            if named := modulations_named(options.modulations):
                return tuple(modulation.on_slots_of(slot_ghz(options)) for modulation in named)
            path = Path(options.modulations)
            formats, self.files[path] = read_modulations(path, options)
            return formats
        has_other_widths = options.slots_column or _names_widths(options.meanings)
        if not self._stored or has_other_widths or options.widths is not None:
            return ()
        stored_ghz = to_exact(self._stored.slot_width or float(USUAL_SLOT_GHZ))
        if self._stored.formats and slot_ghz(options) != stored_ghz:
            fault = f"its modulations are for slots of {float(stored_ghz):g} GHz"
            raise InputError(f"{fault}; give --modulations again", self._parsed.file)
        return self._stored.formats

    def _changes_the_modes(self) -> bool:
        """Any mix does, as it splits the demands."""
        options = self.options
        is_asked = options.modulations is not None or options.guard is not None
        return is_asked or bool(options.mixes) or self._has_new_demands

    def _is_all_new(self) -> bool:
        """Whether the widths owe nothing to a guard that the file does not state."""
        has_new_widths = self.options.modulations is not None or self.options.widths is not None
        return self._has_new_demands or has_new_widths

    def _spectrum(self, formats: tuple[Format, ...]) -> Spectrum:
        if self.keeps_the_modes:
            return self._stored or Spectrum()
        options = self.options
        guard = options.guard
        if guard is None:
            guard = self._stored.guard if self._stored else self._unstated_guard(formats)
        return Spectrum(
            formats,
            guard=check_whole(guard, "--guard", 0, MAX_WAVELENGTHS - 1),
            slot_width=None if options.slot_width is None else as_value(slot_ghz(options)),
        )

    def _unstated_guard(self, formats: tuple[Format, ...]) -> int:
        """Files of earlier releases, and those made in Python, have the widths alone."""
        if any(modes[0].slots == 1 for modes, _ in self._stored_demands()):
            return 0
        doubt = "it does not say whether its widths include a guard"
        if formats:
            raise InputError(f"{doubt}; pass --guard N, or --guard 0", self._parsed.file)
        if self._is_all_new():
            warn(f"{doubt}, so the new ones have none; --guard adds one", self._parsed.file)
        return 0

    def _stored_demands(self) -> Iterator[tuple[tuple[Mode, ...], float | None]]:
        """Each one's modes and Gb/s."""
        if traffic := self._parsed.traffic:
            for modes, gbps in zip(traffic.modes, traffic.gbps, strict=False):
                if modes:
                    yield modes, as_value(gbps) if gbps else None

    def _spectrum_that_fits(self, formats: tuple[Format, ...]) -> Spectrum | None:
        """If these formats and one guard give the very modes that are stored."""
        if not formats:
            return None
        guards = {
            _guard_within(modes, gbps, formats) for modes, gbps in set(self._stored_demands())
        }
        guard = guards.pop() if len(guards) == 1 else None
        return None if guard is None else Spectrum(formats, guard)

    def _take_the_modes_off(self, traffic: Traffic) -> None:
        """Each demand is left its own reach, and its own widths if it had any."""
        stored = self._stored or Spectrum()
        could_be_modulated = self._stored is None and self.spectrum.formats and all(traffic.gbps)
        if stored.formats or could_be_modulated:
            if could_be_modulated and _has_reaches(traffic):
                doubt = "it does not say whether its reaches are its demands' own"
                warn(f"{doubt}, so those of the new modulations replace them", traffic.file)
            own_reaches = stored.own_reaches or [None] * len(traffic.modes)
            traffic.modes = [(Mode(1, reach),) for reach in own_reaches]
        else:
            traffic.modes = [
                tuple(Mode(max(slots - stored.guard, 1), reach) for slots, reach in modes)
                for modes in traffic.modes
            ]

    def _warn_of_lost_terms(self) -> None:
        """Values and reaches belong to the demands, so new ones must bring their own."""
        traffic = self._parsed.traffic
        options = self.options
        if traffic is None:
            return
        names_values = any(each.says(VALUE) for each in options.meanings.of("demands"))
        has_values = options.value_column or options.values is not None or names_values
        if set(traffic.values) - {1} and not has_values:
            lost = "its own demands had values, but each new request counts 1"
            warn(f"{lost}; --value-column or --values gives others", self._parsed.file)
        if _has_reaches(traffic) and not (self.spectrum.formats or options.reach_column):
            lost = "its own demands had reaches, which do not carry over to the new ones"
            warn(f"{lost}; --modulations or --reach-column gives others", self._parsed.file)


def _has_reaches(traffic: Traffic) -> bool:
    return any(modes[-1].reach for modes in traffic.modes if modes)


def _guard_within(
    modes: tuple[Mode, ...], gbps: float | None, formats: tuple[Format, ...]
) -> int | None:
    """The guard with which the formats give these modes for this rate, if there is one."""
    if gbps is None:
        return None
    try:
        bare = checked_modes(Spectrum(formats).modes(gbps, None))
    except InputError:
        return None
    if not bare:
        return None
    guard = modes[0].slots - bare[0].slots
    is_same = modes == tuple(Mode(slots + guard, reach) for slots, reach in bare)
    return guard if is_same and guard >= 0 else None
