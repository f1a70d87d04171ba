"""A misspelt keyword gets the nearest right one."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar, cast

from .errors import InputError, nearest, quoted

_Function = TypeVar("_Function", bound=Callable[..., Any])


class UnknownParameter(InputError, TypeError):
    """It is a TypeError too, as Python's own refusal is."""


def check_keywords(
    whose: str, given: Iterable[str], known: Collection[str], hint: str = ""
) -> None:
    for name in given:
        if name not in known:
            fault = f"{whose} has no parameter {quoted(name)}{nearest(name, known)}"
            raise UnknownParameter(f"{fault}; {hint}" if hint else fault)


def checks_keywords(function: _Function) -> _Function:
    """For a public function whose signature names all that it takes."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]
    whose = function.__qualname__.removesuffix(".__init__")

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        check_keywords(whose, keywords, known)
        return function(*arguments, **keywords)

    return cast(_Function, checked)
