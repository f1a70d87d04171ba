"""Solves the Pyomo model with HiGHS, and reports solutions and bounds as they are found.

Pyomo's own solver interface says nothing until the end and loses the incumbent on Ctrl-C, so
the model is compiled to a matrix and handed to highspy.
"""

from typing import Any, NamedTuple

import numpy as np

from ...instances import Instance, Solution
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .arc_flow import build_ilp
from .flows import as_flows, as_lightpaths, is_accept
from .steps import Steps


class IlpProblem(NamedTuple):
    instance: Instance
    wavelengths: int
    max_hops: int | None
    seed: int
    start: Solution


class CompiledIlp:
    """The arc-flow ILP as a matrix, with the way between its columns and lightpaths."""

    def __init__(self, instance: Instance, wavelengths: int, max_hops: int | None) -> None:
        from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

        model = build_ilp(instance, wavelengths, max_hops=max_hops)
        form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")  # minimises
        kind = np.array([row.bound_type for row in form.rows])  # -1 for ≥, 0 for =, 1 for ≤
        lower, upper = np.array([variable.bounds for variable in form.columns], np.float64).T

        self.keys = [variable.index() for variable in form.columns]
        self.steps = Steps(instance, max_hops)
        # In whole units rather than the model's decimals, so that bounds can be rounded.
        value = [self.steps.sinks[key[:2]].value if is_accept(key) else 0 for key in self.keys]
        self.model = highs.LinearModel(
            cost=np.array([-each for each in value], float),
            lower=lower,
            upper=upper,
            matrix=form.A.tocsc(),
            row_lower=np.where(kind <= 0, form.rhs, -np.inf),
            row_upper=np.where(kind >= 0, form.rhs, np.inf),
            integer=True,
        )

    def columns(self, solution: Solution) -> Any:
        values = as_flows(self.steps, solution)
        return np.array([values[key] for key in self.keys], np.float64)

    def lightpaths(self, columns: Any) -> Solution:
        counts = np.rint(columns).astype(int)
        values = {self.keys[column]: int(counts[column]) for column in np.flatnonzero(counts)}
        return as_lightpaths(self.steps, values)


def solve_ilp(problem: IlpProblem, send: Send, stop: Stop) -> None:
    """Sends each better Solution, and each better bound as an int."""
    ilp = CompiledIlp(problem.instance, problem.wavelengths, problem.max_hops)
    solver = highs.load(ilp.model, stop, random_seed=problem.seed % 2**31)
    highs.start_from(solver, ilp.columns(problem.start))
    highs.branch(solver, send, stop, lambda columns: send(ilp.lightpaths(columns)))
