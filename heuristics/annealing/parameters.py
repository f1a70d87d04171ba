"""The settings of the search. Amounts are in the gain of a request that is just served."""

from dataclasses import dataclass, fields

from ...instances import InputError
from ...instances.limits import check_positive

_LEAST = 1e-6
_MOST_DETOUR = 100


@dataclass(frozen=True)
class Parameters:
    """`local_search` documents them."""

    hot: float = 0.008
    cold: float = 0.0004
    softness: float = 0.04
    crowding: float = 0.0015
    premium: float = 0.1
    insistence: float = 0.0003
    slack: float = 0.012
    detour: float = 2.5
    thrift: float = 0.015

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            value = check_positive(getattr(self, name), name)
            most = _MOST_DETOUR if name == "detour" else 1
            if not _LEAST <= value <= most:
                raise InputError(f"{name} must be from {_LEAST:f} to {most}, not {value:g}")
            object.__setattr__(self, name, value)
        if self.cold > self.hot:
            raise InputError(f"cold must be at most hot, which is {self.hot:g}, not {self.cold:g}")


DEFAULTS = Parameters()
