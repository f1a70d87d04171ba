"""Node labels: what may be one, and how one that was written elsewhere is recognised."""

import math
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import TypeAlias

from ..errors import InputError, quoted

Label: TypeAlias = Hashable
Pair: TypeAlias = tuple[Label, Label]

_UNSEEN = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))  # they have no width


def as_label(value: object) -> Label:
    """The label in a form that survives JSON, where a tuple becomes a list."""
    if type(value) is int or (type(value) is str and value.isascii()):
        return value
    if isinstance(value, str):
        if any("\ud800" <= character <= "\udfff" for character in value):
            raise InputError(f"the label {quoted(value)} is not valid Unicode")
        return str(value)
    if isinstance(value, tuple | list):
        return tuple(as_label(part) for part in value)
    if not isinstance(value, bool):
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
    raise InputError(f"a node label is text, a number or a tuple of them, not {quoted(value)}")


class LabelFinder:
    """Finds a node by its label, or by the same text: one file's 7 is another's "7"."""

    def __init__(self, nodes: Iterable[Label], aliases: Mapping[Label, Label] | None = None):
        self._exact = {node: node for node in nodes}
        self._by_text: dict[str, Label | None] = {}
        for node in self._exact:
            text = plain_name(node)
            self._by_text[text] = None if text in self._by_text else node
        other = {plain_name(alias): node for alias, node in (aliases or {}).items()}
        # Aliases are safe only if none of them is another node's label.
        if all(self._by_text.get(text, node) == node for text, node in other.items()):
            self._by_text.update(other)

    def find(self, label: Label) -> Label | None:
        node = self._exact.get(label)
        return node if node is not None else self._by_text.get(plain_name(label))

    def find_all(self, labels: Sequence[Label]) -> list[Label | None]:
        nodes = list(map(self._exact.get, labels))
        return list(map(self.find, labels)) if None in nodes else nodes


def plain_name(label: Label) -> str:
    """The same for names that differ only by Unicode form or kind of space."""
    return " ".join(unicodedata.normalize("NFC", str(label).translate(_UNSEEN)).split())
