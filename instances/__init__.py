"""The problem as data: instances, solutions, results, their files and the verifier."""

from .certificate import Certificate
from .demands import Demand, Mode
from .errors import InputError, InputWarning
from .formats.result_file import load_solution, save_result
from .formats.saving import save_instance
from .instance import Instance
from .result import Result
from .solution import Lightpath, Solution
from .sources.generators import generate
from .sources.loading import load_instance
from .unserved import unserved
from .verifier import Verdict, verify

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
