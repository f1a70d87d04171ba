"""Good solutions fast, with no LP or MIP solver.

Every method is called as `method(instance, wavelengths, **options)` and returns a verified
`Result`. The options are `seed`, `time_limit`, `iterations`, `target`, `max_hops`, `jobs` and
`progress`; docs/heuristics.md describes them.
"""

from .genetic import brkga
from .multistart import ms_lpt, ms_rpt, ms_spt
from .steering import local_search

__all__ = ["brkga", "local_search", "ms_lpt", "ms_rpt", "ms_spt"]
