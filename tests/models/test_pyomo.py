"""The model in a user's hands: changed, solved elsewhere, and exported."""

import re
import subprocess

import highspy
import pyomo.environ as pyo
import pytest

from maxrwa.instances import InputError, generate, save_instance, verify
from maxrwa.models import build_ilp, export_ilp, extract_solution
from support import MAXRWA, conflict_ring, needs_program


@pytest.mark.parametrize(
    "solver",
    [
        pytest.param("cbc", marks=needs_program("cbc")),
        pytest.param("glpk", marks=needs_program("glpsol")),
    ],
)
@pytest.mark.parametrize("rules", [{}, {"bidirectional": True, "lengths": [1] * 10, "reach": 2}])
def test_a_changed_model_gives_verified_lightpaths(solver, rules):
    instance = generate("ring", 5).replace(**rules)
    model = build_ilp(instance, 3)
    model.quota = pyo.Constraint(
        expr=sum(model.accept[key] for key in model.accept if key[0] == 0) <= 1
    )
    pyo.SolverFactory(solver).solve(model)
    solution = extract_solution(model)
    assert verify(instance, solution, 3).accepted == len(instance.requests) - 3
    assert sum(path[0] == 0 for path, _ in solution) == 1


def test_values_that_are_no_solution_are_refused():
    model = build_ilp(conflict_ring(), 2)
    with pytest.raises(InputError, match="solve it first"):
        extract_solution(model)
    for value, message in ((0.5, "not whole"), (1, "no solution")):
        model.accept[0, 2, 0].set_value(value, skip_validation=True)
        with pytest.raises(InputError, match=message):
            extract_solution(model)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("minimise", [False, True])
def test_an_exported_model_solves_to_the_optimum(folder, suffix, minimise):
    export_ilp(conflict_ring(), 2, f"ring.{suffix}", minimise=minimise)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(f"ring.{suffix}")
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(-4 if minimise else 4)


@needs_program("cbc")
@needs_program("glpsol")
def test_cbc_and_glpk_read_the_form_that_export_points_to(cli, folder):
    save_instance(conflict_ring(), "ring.json")
    line = "export", "ring.json", "-w", 2, "--out", "ring.mps"
    assert "--minimise" in cli(*line).err
    cli(*line, "--minimise")
    assert re.search(
        r"Objective value: +-4\.0", subprocess.check_output(["cbc", "ring.mps", "solve"], text=True)
    )
    subprocess.run(["glpsol", "--freemps", "ring.mps", "-o", "out"], check=True)
    assert re.search(r"Objective: .* = -4 ", (folder / "out").read_text())


def test_exporting_prints_nothing_on_stdout(folder):
    assert subprocess.check_output([*MAXRWA, "export", "sun", "-w", "1", "--out", "sun.lp"]) == b""
