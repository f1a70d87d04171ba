"""How bad input is reported."""

import difflib
import shlex
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause.

    It starts with `file` and `line`, where these are given.
    """

    def __init__(self, message: str, file: object = None, line: int | None = None) -> None:
        super().__init__(_located(message, file, line))
        self.cause = message
        self.file = file
        self.line = line

    def about(self, column: str) -> "InputError":
        """The same error, naming the column in which its cell stands."""
        cause, semicolon, hint = self.cause.partition("; ")
        return InputError(f"{cause}, in {column}{semicolon}{hint}", self.file, self.line)


class InputWarning(UserWarning):
    """Input that was used, but not quite as it was written."""


def warn(message: str, file: object = None) -> None:
    warnings.warn(_located(message, file, None), InputWarning, stacklevel=3)


@contextmanager
def blaming(file: object) -> Iterator[None]:
    """Put the file's name on input errors that do not name one."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        raise InputError(str(error), file) from None


@contextmanager
def naming_rows(file: object, ids: Callable[[], Mapping[int | None, str]]) -> Iterator[None]:
    """Put a row's id on the input errors that name its line. `ids` gives them by line."""
    try:
        yield
    except InputError as error:
        if error.file != file or not error.line or not (row_id := ids().get(error.line)):
            raise
        raise InputError(error.cause, f"{file}, line {error.line} (id {quoted(row_id)})") from None


def _located(message: str, file: object, line: int | None) -> str:
    if not file:
        return message
    return f"{file}, line {line}: {message}" if line else f"{file}: {message}"


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    text = repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def as_typed(word: str) -> str:
    """For an option that a message suggests. The Windows prompt knows only double quotes."""
    for_posix = shlex.quote(word)
    if sys.platform == "win32" and for_posix != word:
        return '"' + word.replace('"', '""') + '"'
    return for_posix


def arrow(tail: object, head: object) -> str:
    return f"{quoted(tail)} -> {quoted(head)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def joined(words: Sequence[str], conjunction: str = "and") -> str:
    """The words as a list in prose, as in "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_few(numbers: Sequence[object]) -> str:
    shown = ", ".join(map(str, numbers[:10]))
    return f"{shown}, ..." if len(numbers) > 10 else shown


def most_common(items: Iterable[Hashable]) -> Hashable:
    """The one to name where some are repeated."""
    return Counter(items).most_common(1)[0][0]


def nearest(name: object, names: Iterable[object], most: int = 3) -> str:
    """The end of an "unknown name" message: the known names most like `name`."""
    by_folded = {str(known).casefold(): known for known in names}
    close = difflib.get_close_matches(str(name).casefold()[:100], by_folded, most, cutoff=0)
    if not close:
        return ""
    return "; nearest: " + ", ".join(quoted(by_folded[match]) for match in close)
