"""Finds a user's module and the modules of theirs that it imports, without running any."""

import ast
import hashlib
import importlib.machinery
import importlib.util
import symtable
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...instances.errors import InputError, nearest, quoted
from ...instances.formats.text.decoding import read_bytes


@dataclass
class Sources:
    """`shipped` maps a module's name to (path, text). `digests` also covers what is not shipped."""

    shipped: dict[str, tuple[str, str]] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)

    def add_file(self, name: str, path: Path, root: Path) -> None:
        """Add the module, then whatever it imports from under `root`."""
        if name in self.digests:
            return
        self.digests[name] = file_digest(path)
        if path.suffix != ".py":
            return
        text, tree = parse_source(path)
        # An installed package is on the workers too, and its neighbours are not the user's code.
        is_installed = _is_installed(root)
        if not is_installed:
            self.shipped[name] = str(path), text
        package = name if path.name == "__init__.py" else name.rpartition(".")[0]
        for imported in _imported_names(tree, package):
            if not is_installed or imported.partition(".")[0] == name.partition(".")[0]:
                self._add_from(root, imported)

    def add_module(self, name: str) -> Path | None:
        """Add a module from the current folder or the import path. Returns its file, if found."""
        for root in (Path.cwd(), *(Path(entry).absolute() for entry in sys.path)):
            if path := _module_file(root, name):
                self._add_from(root, name)
                return path
        return None

    def _add_from(self, root: Path, name: str) -> None:
        parts = name.split(".")
        if parts[0] in sys.stdlib_module_names or not (path := _module_file(root, name)):
            return
        for parent in (".".join(parts[:depth]) for depth in range(1, len(parts))):
            if parent_file := _module_file(root, parent):
                self.add_file(parent, parent_file, root)
            elif not _is_installed(root):  # a plain folder, used as a package
                self.shipped[parent] = str(root.joinpath(*parent.split("."), "__init__.py")), ""
        self.add_file(name, path, root)

    def check_defines(self, module: str, function: str) -> None:
        if module not in self.shipped:
            return
        path, text = self.shipped[module]
        names = symtable.symtable(text, path, "exec").get_identifiers()
        if function not in names and "import *" not in text:
            raise InputError(f"no function {quoted(function)}{nearest(function, names)}", path)


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", path) from None


def parse_source(path: Path) -> tuple[str, ast.AST]:
    try:
        text = importlib.util.decode_source(read_bytes(path))
        compile(text, str(path), "exec", dont_inherit=True)
        return text, ast.parse(text)
    except (SyntaxError, UnicodeDecodeError) as error:
        reason = getattr(error, "msg", error)
        line = getattr(error, "lineno", None)
        raise InputError(f"not valid Python: {reason}", path, line) from None


def _is_installed(root: Path) -> bool:
    is_standard = root.is_relative_to(sysconfig.get_path("stdlib"))
    return is_standard or root.name in ("site-packages", "dist-packages")


def _module_file(root: Path, name: str) -> Path | None:
    base = root.joinpath(*name.split("."))
    suffixes = (".py", *importlib.machinery.EXTENSION_SUFFIXES)
    candidates = (base / "__init__.py", *(Path(f"{base}{suffix}") for suffix in suffixes))
    return next((path for path in candidates if path.is_file()), None)


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            try:
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:
                continue
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
