"""Imports a user's function in a worker, from the very text that the client fingerprinted."""

import base64
import importlib
import importlib.abc
import importlib.util
import linecache
import pickle
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType
from typing import Any

_loaded: list[Callable[..., Any]] = []  # a worker serves one user method only
_warmed: list[bool] = []


class _ShippedModules(importlib.abc.MetaPathFinder, importlib.abc.InspectLoader):
    """Serves modules under their original paths, so `__file__` and tracebacks stay true."""

    def __init__(self, modules: dict[str, list[str]]) -> None:
        self._modules = modules

    def find_spec(
        self, fullname: str, path: object = None, target: object = None
    ) -> ModuleSpec | None:
        if fullname not in self._modules:
            return None
        file = Path(self._modules[fullname][0])
        folders = [str(file.parent)] if file.name == "__init__.py" else None
        return importlib.util.spec_from_file_location(
            fullname, file, loader=self, submodule_search_locations=folders
        )

    def get_source(self, fullname: str) -> str:
        return self._modules[fullname][1]

    def get_code(self, fullname: str) -> CodeType:
        file, text = self._modules[fullname]
        linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
        return compile(text, file, "exec", dont_inherit=True)


def load_function(identity: dict[str, Any], payload: dict[str, Any]) -> Callable[..., Any]:
    if _loaded:
        return _loaded[0]
    sys.path += [p for p in (*payload.get("folders", []), *payload["path"]) if p not in sys.path]
    sys.meta_path.insert(0, _ShippedModules(payload["modules"]))
    if identity["kind"] == "callable":
        function = pickle.loads(base64.b64decode(payload["pickle"]))
    else:
        sys.modules.pop(identity["module"], None)  # the user's may share a name with one of ours
        function = getattr(importlib.import_module(identity["module"]), identity["name"])
    _loaded.append(function)
    return _loaded[0]


def warm_up(function: Callable[..., Any]) -> None:
    if not _warmed and callable(own := getattr(function, "warm_up", None)):
        own()
    _warmed[:] = [True]
