"""A method as the user names it, and as plain data from which any process can run it."""

import base64
import hashlib
import importlib.util
import json
import re
import shlex
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass, field
from inspect import Signature
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, nearest, quoted
from ...instances.limits import check_positive
from ..objectives import MOST_ACCEPTED, Objective, objective_named
from . import registry
from .commands import command_identity, placeholders_in, unused_parameter
from .signatures import may_take, mismatch, signature_of, written_signature
from .user_modules import Sources, file_digest, parse_source

USER_TIME_LIMIT = 60.0
_TRAILING_PARAMETER = re.compile(r",([A-Za-z_][\w-]*)=([^,]*)$")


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
        self.label: str = label or written_label or _name_of(code) + settings

    def __repr__(self) -> str:
        return f"<Method {self.label!r}>"


MethodLike = Method | str | list[str] | Callable[..., Any]
Parts = tuple[dict[str, Any], dict[str, Any]]  # a spec's identity and payload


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
    given = {name: value for name, value in defaults.items() if value is not None}
    is_builtin = isinstance(method.code, str) and ":" not in method.code
    identity, payload = (_builtin_parts if is_builtin else _users_parts)(method, objective, given)
    if objective is not MOST_ACCEPTED:  # which stored identities leave out
        identity["objective"] = objective.name
    return MethodSpec(method.label, identity, payload)


def _builtin_parts(method: Method, objective: Objective, defaults: dict[str, Any]) -> Parts:
    name = str(method.code).lower()
    names = registry.METHODS[objective.name]
    if name.endswith(".py"):
        raise InputError(f"name the function too, as in {method.code}:my_heuristic")
    if name not in names:
        if any(name in others for others in registry.METHODS.values()):
            raise InputError(f"{name} is not for {objective.problem}, which has {', '.join(names)}")
        raise InputError(f"unknown method {quoted(method.code)}{nearest(name, names)}")
    known = registry.parameter_names(name, objective.name) if method.parameters else []
    for parameter in method.parameters.keys() - known:
        raise InputError(f"{name} has no parameter {quoted(parameter)}{nearest(parameter, known)}")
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
    for name in {"seed", "instance", "wavelengths"} & parameters.keys():
        raise InputError(f"{name} is set by the runner, and cannot be a parameter")
    if callable(code):
        identity, payload = _callable_parts(code)
        fault = mismatch(signature_of(code), parameters, objective.takes_w)
    elif isinstance(code, list) or code.startswith("cmd:"):
        identity = command_identity(code, objective)
        payload = {}
        fault = unused_parameter(identity["arguments"], method.label, method.parameters)
    else:
        identity, payload = _function_parts(*code.rsplit(":", 1))
        signature = _signature_in(identity, payload)
        fault = mismatch(signature, parameters, objective.takes_w)
        payload["is_unchecked"] = signature is None
    if fault:
        raise InputError(f"{_name_of(code)} {fault}")
    payload |= {"folder": str(Path.cwd()), "path": [str(Path(p).absolute()) for p in sys.path]}
    return identity | {"parameters": _plain(parameters)}, payload


def takes(code: str, parameter: str, objective: Objective) -> bool:
    """Whether the method that is written so has this parameter, or may have."""
    if ":" not in code:
        return parameter in registry.parameter_names(
            make_spec(code, objective).identity["name"], objective.name
        )
    if code.startswith("cmd:"):
        return parameter in {"time_limit", *placeholders_in([code])}
    return may_take(_signature_in(*_function_parts(*code.rsplit(":", 1))), parameter)


def _signature_in(identity: dict[str, Any], payload: dict[str, Any]) -> Signature | None:
    _, source = payload["modules"].get(identity["module"], ("", ""))
    return written_signature(source, identity["name"])


def _function_parts(place: str, function: str) -> Parts:
    sources = Sources()
    module = place
    folders = []
    if place.endswith(".py"):
        path = Path(place).expanduser().absolute()
        if not path.is_file():
            raise InputError("no such file", place)
        is_free = path.stem.isidentifier() and path.stem not in sys.stdlib_module_names
        module = path.stem if is_free else "user_method"
        folders = [str(path.parent)]
        sources.add_file(module, path, path.parent)
        if module not in sources.shipped:  # it lies among installed packages
            sources.shipped[module] = str(path), parse_source(path)[0]
    elif not all(part.isidentifier() for part in place.split(".")):
        raise InputError(
            f"{quoted(place)} is no .py file or module; a program needs cmd: before it"
        )
    elif not sources.add_module(place):
        sources.digests[place] = _digest_by_import_system(place)
    sources.check_defines(module, function)
    identity = {"kind": "function", "module": module, "name": function, "sources": sources.digests}
    return identity, {"modules": sources.shipped, "folders": folders}


def _digest_by_import_system(module: str) -> str:
    """For a module that is on no folder of the path, as in an editable install."""
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        raise InputError(f"no module {quoted(module)} is installed or in this folder")
    return file_digest(Path(spec.origin)) if spec.has_location and spec.origin else ""


def _callable_parts(function: Callable[..., Any]) -> Parts:
    import cloudpickle

    inner = getattr(function, "func", function)  # of a functools.partial
    home = sys.modules.get(getattr(inner, "__module__", None) or "")
    sources = Sources()
    is_importable = home and home.__name__ != "__main__" and sources.add_module(home.__name__)
    by_value = home if home and not is_importable and home.__name__ != "__main__" else None
    if by_value:
        cloudpickle.register_pickle_by_value(by_value)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"{_name_of(function)} cannot be sent to a process: {error}") from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(by_value)
    # The pickle refers to the user's other modules by name only, so their text is added.
    for name, module in list(sys.modules.items()):
        if name.encode() in pickled and name != "__main__" and _is_the_users(module):
            sources.add_module(name)
    identity = {
        "kind": "callable",
        "pickle": hashlib.sha256(pickled).hexdigest(),
        "sources": sources.digests,
    }
    return identity, {"modules": sources.shipped, "pickle": base64.b64encode(pickled).decode()}


def _is_the_users(module: types.ModuleType) -> bool:
    file = getattr(module, "__file__", None) or "-packages"
    top = module.__name__.partition(".")[0]
    return "-packages" not in file and top != "maxrwa" and top not in sys.stdlib_module_names


def _name_of(code: object) -> str:
    if isinstance(code, list):
        return "cmd:" + shlex.join(map(str, code))
    inner = getattr(code, "func", code)
    return code if isinstance(code, str) else getattr(inner, "__name__", type(inner).__name__)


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
