"""Good solutions fast, with no LP or MIP solver.

Every method is called as `method(instance, wavelengths, **options)` and returns a verified
`Result`. `help(method)` lists the options.
"""

from .annealing.local_search import local_search
from .greedy.brkga import brkga
from .greedy.first_fit import ff_ksp, ksp_ff
from .greedy.multistart import ms_lpt, ms_rpt, ms_spt

__all__ = ["brkga", "ff_ksp", "ksp_ff", "local_search", "ms_lpt", "ms_rpt", "ms_spt"]
