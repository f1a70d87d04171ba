"""Fills the caches of kernels and bytecode, so that no test's process compiles them again."""

import compileall

from maxrwa import bench, heuristics, instances, models
from maxrwa.heuristics.engine.run import tiny_instance

if __name__ == "__main__":
    for package in (instances, heuristics, models, bench):
        compileall.compile_dir(package.__path__[0], quiet=1)
    models.fewest(tiny_instance())
    for name in heuristics.__all__:
        getattr(heuristics, name)(tiny_instance(), 1, iterations=1)
