import ast
import importlib
import inspect
import tomllib

import networkx as nx
import pytest
from packaging.requirements import Requirement

from support import ROOT

PACKAGES = ["instances", "heuristics", "models", "bench"]


def test_each_package_imports_only_those_before_it():
    for rank, package in enumerate(PACKAGES):
        for file in (ROOT / package).rglob("*.py"):
            depth = len(file.relative_to(ROOT).parts)
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.ImportFrom) and node.level == depth:
                    module = node.module or node.names[0].name
                    assert module.partition(".")[0] in PACKAGES[:rank], file


def imports_that_run(tree):
    """Also inside a function, but not those that only a type checker follows."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.ImportFrom):
            yield node
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield from imports_that_run(node)


def import_graph():
    """An edge for each import of one of our modules by another."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        for node in imports_that_run(ast.parse(file.read_bytes())):
            if node.level:
                folder = file.relative_to(ROOT).parts[: -node.level]
                base = ".".join([*folder, *filter(None, [node.module])])
                for name in (f"{base}.{alias.name}".lstrip(".") for alias in node.names):
                    graph.add_edge(module, name if name in files else base)
    return graph


def test_no_imports_run_in_a_circle():
    graph = import_graph()
    assert len(graph) > 100
    graph.remove_edge("instances.certificate", "instances.sources.loading")  # to take a name
    assert next(nx.simple_cycles(graph), None) is None


@pytest.mark.parametrize(
    "folder, parts",
    [
        ("instances", "problem checker explanations result formats sources"),
        ("instances.formats", "text tables columns parsed layouts networks plans"),
        ("heuristics", "engine greedy annealing"),
        ("models", "highs formulations stages methods"),
        ("bench", "plain_text ranges objectives methods running storage wavelengths reporting"),
        ("bench", "reporting study reproduction cli"),
    ],
)
def test_each_part_of_a_folder_imports_only_those_before_it(folder, parts):
    graph = import_graph()
    earlier = set()
    for part in parts.split():
        own = {module for module in graph if f"{module}.".startswith(f"{folder}.{part}.")}
        assert own
        assert list(nx.edge_boundary(graph, earlier, own)) == []
        earlier |= own


def test_no_method_uses_the_verifiers_view_of_fibres_or_violations():
    users = import_graph().predecessors
    for module in (
        "instances.checker.bundles",
        "instances.checker.violations",
        "instances.problem.distances",
    ):
        assert [user for user in users(module) if user.startswith(("heuristics", "models"))] == []


def test_models_use_only_the_named_face_of_heuristics():
    used = {head for tail, head in import_graph().edges if tail.startswith("models")}
    assert {module for module in used if module.startswith("heuristics")} == {
        "heuristics.building_blocks"
    }


def test_the_command_line_uses_only_the_named_faces_of_instances():
    used = {head for tail, head in import_graph().edges if tail.startswith("bench.cli")}
    faces = {module for module in used if module.startswith("instances")}
    assert faces == {"instances", "instances.for_commands"}


def test_the_checker_rests_on_the_problem_alone():
    trusted = nx.descendants(import_graph(), "instances.checker.verification")
    assert "instances.checker.pricing" in trusted
    parts = {module.split(".")[1] for module in trusted}
    assert parts == {"checker", "problem", "errors", "keywords", "limits"}


@pytest.mark.parametrize("package", PACKAGES)
def test_help_names_every_parameter_of_every_public_name(package):
    module = importlib.import_module(f"maxrwa.{package}")
    for name in module.__all__:
        thing = getattr(module, name)
        assert not inspect.ismodule(thing)
        if name != "Report" and not name.endswith(("Error", "Warning")):  # users do not make these
            parameters = [
                p.name
                for p in inspect.signature(thing).parameters.values()
                if p.kind is not p.VAR_KEYWORD
            ]
            assert [p for p in parameters if p not in thing.__doc__] == [], name


def test_intel_macs_get_a_numba_that_has_a_wheel_for_them():
    needs = map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    )
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    numba = [
        n.specifier for n in needs if n.name == "numba" and (not n.marker or n.marker.evaluate(mac))
    ]
    assert [all(version in each for each in numba) for version in ("0.62.1", "0.63.0")] == [
        True,
        False,
    ]
