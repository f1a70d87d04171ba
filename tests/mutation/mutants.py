"""Mutants, made by Cosmic Ray's operators and put into a process that is already running.

Cosmic Ray's own runner starts pytest anew for each, which costs more here than most tests do.
"""

import importlib
import inspect
from collections.abc import Iterator
from functools import cached_property
from types import FunctionType
from typing import NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator

from support import ROOT

from .scope import FAULTS, PARTS, SOURCES

# One replacement for each kind of operator: the nearest miss.
_BINARY = "Add_Sub Sub_Add Mul_Add Div_Mul FloorDiv_Mul Mod_Mul BitOr_BitAnd BitAnd_BitOr"
_COMPARISONS = "Lt_LtE LtE_Lt Gt_GtE GtE_Gt Eq_NotEq NotEq_Eq Is_IsNot IsNot_Is"
_OPERATORS = [
    *(f"ReplaceBinaryOperator_{pair}" for pair in _BINARY.split()),
    *(f"ReplaceComparisonOperator_{pair}" for pair in _COMPARISONS.split()),
    *("ReplaceUnaryOperator_Delete_USub", "ReplaceUnaryOperator_Delete_Not", "AddNot"),
    *("ReplaceTrueWithFalse", "ReplaceFalseWithTrue", "ReplaceAndWithOr", "ReplaceOrWithAnd"),
    *("ReplaceBreakWithContinue", "ReplaceContinueWithBreak", "ZeroIterationForLoop"),
    "NumberReplacer",
]
_INERT = ("strict", "repr", "compare", "stacklevel")  # keywords on which no result depends
_OPPOSITES = {"min": "max", "any": "all", "floor": "ceil", "minimum": "maximum"}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}


class SwapOpposites(Operator):
    def mutation_positions(self, node):
        if node.type == "name" and node.value in _OPPOSITES:
            yield node.start_pos, node.end_pos

    def mutate(self, node, index):
        node.value = _OPPOSITES[node.value]
        return node

    @classmethod
    def examples(cls):
        return ()


class Mutant(NamedTuple):
    file: str
    line: int
    function: str  # the outermost, or "" at the top of the module
    source: str  # of the whole file
    is_by_hand: bool = False

    def change(self) -> str:
        """The first line that differs, as it now reads."""
        original = (ROOT / self.file).read_text().splitlines()
        lines = zip(original, self.source.splitlines(), strict=False)
        return " ".join(next((new for old, new in lines if new != old), "").split())

    def put_in(self) -> None:
        """Other modules hold its functions already, so each of those gets the new code."""
        module = importlib.import_module("maxrwa." + self.file[:-3].replace("/", "."))
        mutated = {"__name__": module.__name__, "__package__": module.__package__}
        exec(compile(self.source, module.__file__, "exec"), mutated)
        live = dict(_functions(vars(module), module.__name__))
        for name, function in _functions(mutated, module.__name__):
            live[name].__code__ = function.__code__
            live[name].__defaults__ = function.__defaults__
        constants = {name: value for name, value in mutated.items() if name.lstrip("_").isupper()}
        vars(module).update(constants)


def _functions(namespace, module) -> Iterator[tuple[str, FunctionType]]:
    for member in namespace.values():
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        if isinstance(member, FunctionType | classmethod | staticmethod):
            member = inspect.unwrap(member)
        if getattr(member, "__module__", None) != module:
            continue
        if isinstance(member, type):
            yield from _functions(vars(member), module)
        elif isinstance(member, FunctionType):
            yield member.__qualname__, member


def mutants_of(file: str) -> Iterator[Mutant]:
    source = (ROOT / file).read_text()
    nodes = list(ast_nodes(get_ast(source)))
    for operator in [*(get_operator(f"core/{name}")() for name in _OPERATORS), SwapOpposites()]:
        places = [(node, start) for node in nodes for start, _ in operator.mutation_positions(node)]
        seen = set()
        for occurrence, (node, start) in enumerate(places):
            function = _function_around(node)
            is_wanted = file in SOURCES or function in PARTS[file]
            if is_wanted and start not in seen and not (_is_annotation(node) or _is_inert(node)):
                seen.add(start)
                yield Mutant(file, start[0], function, mutate_code(source, operator, occurrence))
    for _, code, faulty in (fault for fault in FAULTS if fault[0] == file):
        assert source.count(code) == 1, f"{file} no longer has {code!r}"
        line = source[: source.index(code)].count("\n") + 1
        yield Mutant(file, line, "by hand", source.replace(code, faulty), is_by_hand=True)


def _function_around(node) -> str:
    name = ""
    while node := node.parent:
        if node.type == "funcdef":
            name = node.name.value
    return name


def _is_annotation(node) -> bool:
    while parent := node.parent:
        before = node.get_previous_sibling()
        is_typed = parent.type in ("annassign", "tfpdef") and before == ":"
        if is_typed or (parent.type == "funcdef" and before == "->"):
            return True
        node = parent
    return False


def _is_inert(node) -> bool:
    parent = node.parent
    if node.get_code().strip().startswith("if TYPE_CHECKING:"):
        return True
    return parent.type == "argument" and parent.children[0].get_code().strip() in _INERT
