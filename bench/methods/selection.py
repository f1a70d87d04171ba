"""The methods of a study: checked before anything runs, and swept over a parameter."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...instances import InputError
from ...instances.errors import quoted
from ...instances.limits import check_size
from ..objectives import Objective
from ..ranges import parse_range
from . import registry
from .method import Method, MethodLike, MethodSpec, make_spec, parameter_value, takes

_MOST_METHODS = 1000


def make_specs(
    methods: Iterable[MethodLike], objective: Objective, **limits: float | None
) -> list[MethodSpec]:
    specs: dict[str, MethodSpec] = {}
    for method in methods:
        spec = make_spec(method, objective, **limits)
        if spec.is_builtin:
            _check_values(spec)
        if specs.setdefault(spec.label, spec).digest != spec.digest:
            raise InputError(f"two methods are labelled {quoted(spec.label)}; give each its own")
    return list(specs.values())


def _check_values(spec: MethodSpec) -> None:
    """A bad value is the user's to hear about now, not a failure to store for every run."""
    from ...heuristics.engine.options import Options, Settings

    common = {k: v for k, v in spec.parameters.items() if k in Options.__annotations__}
    Settings(**common)
    if own := {k: v for k, v in spec.parameters.items() if k not in common}:
        registry.try_out(spec.identity["name"], spec.objective.name, **own)


def swept(codes: Sequence[str], sweeps: Sequence[str], objective: Objective) -> list[Method]:
    """Each method once for each value in NAME=VALUES, if it takes NAME and does not set it."""
    methods = list(map(Method, codes))
    for name, values in map(_parse_sweep, sweeps):
        check_size(len(methods) * len(values), _MOST_METHODS, "methods")
        free = [
            m for m in methods if name not in m.parameters and takes(str(m.code), name, objective)
        ]
        if not free:
            raise InputError(
                f"--sweep: no method has a parameter {quoted(name)} that is still free"
            )
        varied: list[Method] = []
        for method in methods:
            varied += _varied(method, name, values) if method in free else [method]
        methods = varied
    return methods


def _varied(method: Method, name: str, values: list[Any]) -> Iterator[Method]:
    for value in values:
        label = f"{method.label},{name}={value}"
        yield Method(method.code, label=label, **method.parameters, **{name: value})


def _parse_sweep(text: str) -> tuple[str, list[Any]]:
    name, _, written = text.partition("=")
    name = name.strip().replace("-", "_")
    parts = [part.strip() for part in written.split(",")]
    if not name.isidentifier() or name == "label" or not all(parts):
        raise InputError(f"--sweep takes NAME=VALUES, such as k=1,2,5 or k=1:5, not {quoted(text)}")
    return name, [value for part in parts for value in parse_range(part) or [parameter_value(part)]]
