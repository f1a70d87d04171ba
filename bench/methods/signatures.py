"""Whether a user's function can take what it will be given, found out before anything runs."""

import ast
import inspect
from collections.abc import Callable, Collection
from inspect import Parameter, Signature
from typing import Any

from ...instances.errors import nearest, quoted

_BY_RUNNER = ("seed", "time_limit", "report")


def signature_of(function: Callable[..., Any]) -> Signature | None:
    """Of the function itself: a decorator may take other parameters than what it wraps."""
    try:
        own, wrapped = (inspect.signature(function, follow_wrapped=f) for f in (False, True))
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
    written = found[0].args
    required = len(written.posonlyargs) + len(written.args) - len(written.defaults)
    parameters = [
        Parameter(
            argument.arg,
            Parameter.POSITIONAL_ONLY
            if argument in written.posonlyargs
            else Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if place < required else None,
        )
        for place, argument in enumerate([*written.posonlyargs, *written.args])
    ]
    parameters += [Parameter(a.arg, Parameter.VAR_POSITIONAL) for a in [written.vararg] if a]
    parameters += [
        Parameter(
            argument.arg, Parameter.KEYWORD_ONLY, default=None if default else Parameter.empty
        )
        for argument, default in zip(written.kwonlyargs, written.kw_defaults, strict=True)
    ]
    parameters += [Parameter(a.arg, Parameter.VAR_KEYWORD) for a in [written.kwarg] if a]
    return Signature(parameters)


def wants_report(signature: Signature | None, given: Collection[str]) -> bool:
    parameter = signature and signature.parameters.get("report")
    is_keyword = parameter and parameter.kind in (
        parameter.KEYWORD_ONLY,
        parameter.POSITIONAL_OR_KEYWORD,
    )
    return bool(is_keyword) and "report" not in given


def mismatch(signature: Signature | None, given: Collection[str], takes_w: bool) -> str | None:
    """Why a call with these parameters would fail, if it would."""
    if signature is None:
        return None
    leading = ["instance", *["wavelengths"] * takes_w]
    keywords = dict.fromkeys(["seed", *given, *["report"] * wants_report(signature, given)])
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
