"""The problem as data: instances, solutions, results, their files and the verifier."""

from .certificate import Certificate
from .errors import InputError, InputWarning
from .generators import generate
from .instance import Instance
from .loading import load_instance
from .result import Result
from .result_file import load_solution, save_result
from .saving import save_instance
from .solution import Lightpath, Solution
from .verifier import Verdict, verify

__all__ = [
    "Certificate",
    "InputError",
    "InputWarning",
    "Instance",
    "Lightpath",
    "Result",
    "Solution",
    "Verdict",
    "generate",
    "load_instance",
    "load_solution",
    "save_instance",
    "save_result",
    "verify",
]
