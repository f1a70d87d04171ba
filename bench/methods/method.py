"""A method as the user names it, and as plain data from which any process can run it."""

import hashlib
import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from inspect import Signature
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, nearest, quoted
from ...instances.keywords import check_keywords
from ...instances.limits import check_positive
from ..objectives import MOST_ACCEPTED, Objective, objective_named
from . import registry
from .commands import command_identity, placeholders_in, unused_parameter
from .signatures import may_take, mismatch, signature_of, written_signature
from .user_functions import Parts, callable_parts, function_parts, name_of

USER_TIME_LIMIT = 60.0
_TRAILING_PARAMETER = re.compile(r",([A-Za-z_][\w-]*)=([^,]*)$")
_BARE_FILE = re.compile(r"(?i)([a-z]:[\\/])?[^:]*\.py")


class Method:
    """A method with parameters, and a label for the tables.

    Parameters:
        code: A built-in name, "my.py:function", "module:function", "cmd:PROGRAM ARGUMENTS", a
            list of a program and its arguments, or a function
            `f(instance, wavelengths, *, seed, time_limit, **parameters)`, which for the
            objective "fewest" takes no `wavelengths`. A function that has a keyword `report` gets
            a callback for its solutions so far.
        label: Its name in tables. Default: the code and its parameters.
        parameters: Passed on to it. `time_limit` overrides the study's.
    """

    def __init__(
        self,
        code: str | list[str] | Callable[..., Any],
        /,
        *,
        label: str | None = None,
        **parameters: Any,
    ) -> None:
        written: dict[str, Any] = {}
        while isinstance(code, str) and (found := _TRAILING_PARAMETER.search(code)):
            name = found[1].replace("-", "_")
            written = {name: found[2] if name == "label" else parameter_value(found[2])} | written
            code = code[: found.start()]
        written_label = written.pop("label", None)
        self.code = code
        self.parameters = written | parameters
        settings = "".join(f",{name}={value}" for name, value in self.parameters.items())
        self.label: str = label or written_label or name_of(code) + settings

    def __repr__(self) -> str:
        return f"<Method {self.label!r}>"


MethodLike = Method | str | list[str] | Callable[..., Any]


@dataclass(frozen=True)
class MethodSpec:
    """Plain data. `identity` holds everything that, if changed, makes a run a new run."""

    label: str
    identity: dict[str, Any]
    payload: dict[str, Any] = field(default_factory=dict)  # code, and where it was found

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode()).hexdigest()

    @property
    def is_builtin(self) -> bool:
        return bool(self.identity["kind"] == "builtin")

    @property
    def objective(self) -> Objective:
        return objective_named(self.identity.get("objective", MOST_ACCEPTED.name))

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.identity["parameters"])

    @property
    def files(self) -> list[Path]:
        """The user's files that it reads."""
        modules = [path for path, _ in self.payload.get("modules", {}).values()]
        return [Path(file) for file in (*modules, *self.identity.get("arguments", ()))]


def make_spec(
    method: MethodLike, objective: Objective = MOST_ACCEPTED, **defaults: Any
) -> MethodSpec:
    """`defaults` are limits that apply unless the method has its own.

    Of these, a user's method gets `time_limit` only.
    """
    method = method if isinstance(method, Method) else Method(method)
    if isinstance(method.code, str) and _BARE_FILE.fullmatch(method.code):
        raise InputError(f"name the function too, as in {method.code}:my_heuristic")
    given = {name: value for name, value in defaults.items() if value is not None}
    is_builtin = isinstance(method.code, str) and ":" not in method.code
    parts_of = _builtin_parts if is_builtin else _users_parts
    identity, payload = parts_of(method, objective, given)
    if objective is not MOST_ACCEPTED:  # which stored identities leave out
        identity["objective"] = objective.name
    return MethodSpec(method.label, identity, payload)


def _builtin_parts(method: Method, objective: Objective, defaults: dict[str, Any]) -> Parts:
    name = str(method.code).lower()
    names = registry.METHODS[objective.name]
    if name not in names:
        if any(name in others for others in registry.METHODS.values()):
            raise InputError(f"{name} is not for {objective.problem}, which has {', '.join(names)}")
        raise InputError(f"unknown method {quoted(method.code)}{nearest(name, names)}")
    known = registry.parameter_names(name, objective.name) if method.parameters else []
    check_keywords(name, method.parameters, known)
    if "iterations" in defaults and not registry.takes_budget_of_iterations(name, objective.name):
        del defaults["iterations"]
    parameters = _plain(defaults | method.parameters)
    if parameters.get("time_limit") is not None:
        parameters["time_limit"] = check_positive(parameters["time_limit"], "the time limit")
    return {"kind": "builtin", "name": name, "parameters": parameters}, {}


def _users_parts(method: Method, objective: Objective, defaults: dict[str, Any]) -> Parts:
    code = method.code
    parameters = {"time_limit": defaults.get("time_limit", USER_TIME_LIMIT)} | method.parameters
    parameters["time_limit"] = check_positive(parameters["time_limit"], "the time limit")
    for name in ("seed", "instance", "wavelengths"):
        if name in parameters:
            raise InputError(f"{name} is set by the runner, and cannot be a parameter")
    if callable(code):
        identity, payload = callable_parts(code)
        fault = mismatch(signature_of(code), parameters, objective.takes_w)
    elif isinstance(code, list) or code.startswith("cmd:"):
        identity = command_identity(code, objective)
        payload = {}
        fault = unused_parameter(identity["arguments"], method.label, method.parameters)
    else:
        identity, payload = function_parts(*code.rsplit(":", 1))
        signature = _signature_in(identity, payload)
        fault = mismatch(signature, parameters, objective.takes_w)
        payload["is_unchecked"] = signature is None
    if fault:
        raise InputError(f"{name_of(code)} {fault}")
    payload |= {"folder": str(Path.cwd()), "path": [str(Path(p).absolute()) for p in sys.path]}
    return identity | {"parameters": _plain(parameters)}, payload


def takes(code: str, parameter: str, objective: Objective) -> bool:
    """Whether the method that is written so has this parameter, or may have."""
    if ":" not in code:
        name = make_spec(code, objective).identity["name"]
        return parameter in registry.parameter_names(name, objective.name)
    if code.startswith("cmd:"):
        return parameter in {"time_limit", *placeholders_in([code])}
    return may_take(_signature_in(*function_parts(*code.rsplit(":", 1))), parameter)


def _signature_in(identity: dict[str, Any], payload: dict[str, Any]) -> Signature | None:
    _, source = payload["modules"].get(identity["module"], ("", ""))
    return written_signature(source, identity["name"])


def parameter_value(text: str) -> Any:
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text


def _plain(parameters: dict[str, Any]) -> dict[str, Any]:
    try:
        # NumPy's numbers and arrays turn into Python's own with tolist.
        plain: dict[str, Any] = json.loads(json.dumps(parameters, default=lambda v: v.tolist()))
    except (AttributeError, TypeError, ValueError):
        raise InputError("parameters must be numbers, text, booleans or lists of them") from None
    return plain
