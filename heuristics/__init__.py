"""Good solutions fast, with no LP or MIP solver.

Every method is called as `method(instance, wavelengths, **options)` and returns a verified
`Result`. The options are `seed`, `time_limit`, `iterations`, `target`, `max_hops`, `jobs` and
`progress`; docs/heuristics.md describes them.
"""

from .annealing.local_search import local_search
from .greedy.brkga import brkga
from .greedy.multistart import ms_lpt, ms_rpt, ms_spt

__all__ = ["brkga", "local_search", "ms_lpt", "ms_rpt", "ms_spt"]
