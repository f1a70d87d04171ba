"""A user's function as plain data: what identifies it, and what a worker needs to run it."""

import base64
import hashlib
import importlib.util
import shlex
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...instances import InputError
from ...instances.errors import quoted
from .user_modules import Sources, file_digest, parse_source

Parts = tuple[dict[str, Any], dict[str, Any]]  # a spec's identity and payload


def function_parts(place: str, function: str) -> Parts:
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


def callable_parts(function: Callable[..., Any]) -> Parts:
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
        raise InputError(f"{name_of(function)} cannot be sent to a process: {error}") from None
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


def name_of(code: object) -> str:
    if isinstance(code, list):
        return "cmd:" + shlex.join(map(str, code))
    inner = getattr(code, "func", code)
    return code if isinstance(code, str) else getattr(inner, "__name__", type(inner).__name__)
