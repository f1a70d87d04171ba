"""The problem as data: instances, solutions, results, their files and the verifier."""

import sys

from .by_name import save_instance, save_result, unserved
from .certificate import Certificate
from .checker.verdict import Verdict
from .errors import InputError, InputWarning
from .formats.plans.reading import load_solution
from .problem.demands import Demand, Mode
from .problem.instance import Instance
from .problem.solution import Lightpath, Solution
from .result import Result
from .sources.generators import generate
from .sources.loading import load_instance
from .verifier import verify

__all__ = [
    "Certificate",
    "Demand",
    "InputError",
    "InputWarning",
    "Instance",
    "Lightpath",
    "Mode",
    "Result",
    "Solution",
    "Verdict",
    "generate",
    "load_instance",
    "load_solution",
    "save_instance",
    "save_result",
    "unserved",
    "verify",
]


# Users' pickles name the modules in which the public classes first stood.
_FIRST_HOMES = {
    "demand_rows": "problem.file_rows",
    "demands": "problem.demands",
    "instance": "problem.instance",
    "solution": "problem.solution",
    "spectrum": "problem.spectrum",
    "unserved": "explanations.unserved",
}
for _then, _now in _FIRST_HOMES.items():
    sys.modules[f"{__name__}.{_then}"] = sys.modules[f"{__name__}.{_now}"]
