"""Whether a user's function can take what it will be given, found out before anything runs."""

import ast
import inspect
from collections.abc import Callable, Collection, Iterator
from inspect import Parameter, Signature
from typing import Any

from ...instances.errors import nearest, quoted

_BY_RUNNER = ("seed", "time_limit", "report")


def signature_of(function: Callable[..., Any]) -> Signature | None:
    """Of the function itself: a decorator may take other parameters than what it wraps."""
    try:
        own = inspect.signature(function, follow_wrapped=False)
        wrapped = inspect.signature(function, follow_wrapped=True)
    except (TypeError, ValueError):
        return None
    passes_all_on = all(
        p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in own.parameters.values()
    )
    return wrapped if passes_all_on else own


def written_signature(source: str, name: str) -> Signature | None:
    """Of a plain `def`, read without running its file. None if it is made in any other way."""
    tree = ast.parse(source)
    found = [n for n in tree.body if isinstance(n, ast.FunctionDef) and n.name == name]
    is_assigned = any(
        isinstance(n, ast.Name) and n.id == name and isinstance(n.ctx, ast.Store)
        for n in ast.walk(tree)
    )
    if len(found) != 1 or found[0].decorator_list or is_assigned:
        return None
    return Signature(list(_parameters(found[0].args)))


def _parameters(written: ast.arguments) -> Iterator[Parameter]:
    """None stands for any default."""
    positional = [*written.posonlyargs, *written.args]
    required = len(positional) - len(written.defaults)
    for place, argument in enumerate(positional):
        is_only = argument in written.posonlyargs
        kind = Parameter.POSITIONAL_ONLY if is_only else Parameter.POSITIONAL_OR_KEYWORD
        yield Parameter(argument.arg, kind, default=Parameter.empty if place < required else None)
    if written.vararg:
        yield Parameter(written.vararg.arg, Parameter.VAR_POSITIONAL)
    for argument, expression in zip(written.kwonlyargs, written.kw_defaults, strict=True):
        default = None if expression else Parameter.empty
        yield Parameter(argument.arg, Parameter.KEYWORD_ONLY, default=default)
    if written.kwarg:
        yield Parameter(written.kwarg.arg, Parameter.VAR_KEYWORD)


def wants_report(signature: Signature | None, given: Collection[str]) -> bool:
    if signature is None or "report" not in signature.parameters or "report" in given:
        return False
    kind = signature.parameters["report"].kind
    return kind in (Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def mismatch(signature: Signature | None, given: Collection[str], takes_w: bool) -> str | None:
    """Why a call with these parameters would fail, if it would."""
    if signature is None:
        return None
    leading = ["instance", "wavelengths"] if takes_w else ["instance"]
    keywords = dict.fromkeys(["seed", *given])
    if wants_report(signature, given):
        keywords["report"] = None
    for name in keywords:
        if not may_take(signature, name) and name not in _BY_RUNNER:
            own = [n for n in list(signature.parameters)[len(leading) :] if n not in _BY_RUNNER]
            return f"has no parameter {quoted(name)}{nearest(name, own)}"
    try:
        signature.bind(*leading, **keywords)
    except TypeError as error:
        return f"cannot be called as f({', '.join(leading)}, *, seed, time_limit, ...): {error}"
    return None


def may_take(signature: Signature | None, name: str) -> bool:
    if signature is None or name in signature.parameters:
        return True
    return any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
