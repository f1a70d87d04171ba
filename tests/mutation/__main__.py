"""Usage: python -m mutation [--quick] [PART OF A FILE'S NAME]...

It exits with 1 if a mutant survives that harmless.toml does not explain.
"""

import multiprocessing
import sys
import tomllib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import accumulate
from pathlib import Path

import pytest

from support import ROOT

from .mutants import Mutant, mutants_of
from .scope import AIMED_TESTS, PARTS, SOURCES, TESTS
from .trials import first_to_fail, reaches_of

QUICK_SECONDS = 1.5  # of tests, for a mutant that is known to be harmless, or with --quick
HARMLESS = tomllib.loads(Path(__file__).with_name("harmless.toml").read_text())
IS_QUICK = "--quick" in sys.argv
WANTED = [word for word in sys.argv[1:] if word != "--quick"]
ITEM_OF = {}
REACHES = []


def is_harmless(mutant):
    entries = HARMLESS.get(mutant.file, ())
    functions = [name for entry in entries for name in entry.get("functions", ())]
    lines = [line for entry in entries for line in entry.get("lines", ())]
    return mutant.function in functions or mutant.change() in lines


def tests_for(mutant, catches):
    """Those that execute its line, with the likeliest catch for each second first."""

    def seconds_a_catch(reach):
        is_aimed = reach.test.startswith(tuple(AIMED_TESTS))
        return (0.02 + reach.seconds) / (1 + 20 * is_aimed + 40 * catches[reach.test])

    reaches = [each for each in REACHES if mutant.line in each.lines[mutant.file]]
    reaches = reaches or [each for each in REACHES if each.lines[mutant.file]]
    reaches.sort(key=seconds_a_catch)
    if mutant.is_by_hand or not (IS_QUICK or is_harmless(mutant)):
        return reaches
    spent = accumulate(each.seconds for each in reaches)
    return reaches[: 1 + sum(seconds < QUICK_SECONDS for seconds in spent)]


@cache
def passes_with_no_mutant(file, test):
    unchanged = Mutant(file, 0, "", (ROOT / file).read_text())
    if not (passes := not fails_alone(unchanged, test)):
        print(f"{test} fails alone with no mutant, so it is left out", flush=True)
    return passes


def fails_alone(mutant, test):
    return bool(first_to_fail(mutant, [each for each in REACHES if each.test == test], ITEM_OF))


def catcher_of(mutant, reaches):
    """A failure counts only if it comes again alone, and only with the mutant."""
    while reaches and (test := first_to_fail(mutant, reaches, ITEM_OF)):
        if passes_with_no_mutant(mutant.file, test) and fails_alone(mutant, test):
            return test
        reaches = reaches[1 + [each.test for each in reaches].index(test) :]
    return None


def judge(file):
    catches = Counter()
    outcomes = Counter()
    for mutant in mutants_of(file):
        if test := catcher_of(mutant, tests_for(mutant, catches)):
            catches[test] += 1
            outcomes["caught"] += 1
            outcomes["by hand"] += mutant.is_by_hand
        elif is_harmless(mutant):
            outcomes["harmless"] += 1
        else:
            outcomes["survived"] += 1
            print(f"{file}:{mutant.line} {mutant.function}: {mutant.change()}", flush=True)
    print(f"{file}: {in_words(outcomes)}", flush=True)
    return outcomes


def in_words(outcomes):
    caught = f"{outcomes['caught']} caught ({outcomes['by hand']} of them written by hand)"
    return f"{caught}, {outcomes['harmless']} harmless, {outcomes['survived']} survived"


def measure(path):
    return reaches_of(path, [item for item in ITEM_OF.values() if item.path == path])


def on_all_cores(function, arguments):
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
        return list(pool.map(function, arguments))


class Mutating:
    """A pytest plugin, which takes over once the tests are collected."""

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            return
        conftest = session.config.pluginmanager.get_plugin(str(ROOT / "tests" / "conftest.py"))
        conftest.fill_caches()
        conftest.fill_caches = lambda: None
        import pyomo.environ  # noqa: F401 (once, and not in each fork)

        ITEM_OF.update((item.nodeid, item) for item in session.items)
        for reaches in on_all_cores(measure, {item.path for item in session.items}):
            REACHES.extend(reaches)
        files = [f for f in (*SOURCES, *PARTS) if not WANTED or any(word in f for word in WANTED)]
        outcomes = sum(on_all_cores(judge, files), Counter())
        pytest.exit(f"in all: {in_words(outcomes)}", returncode=int(outcomes["survived"] > 0))


if __name__ == "__main__":
    options = ["--quiet", "--capture=sys", "--tb=no", "--timeout=0", "-p", "no:cacheprovider"]
    sys.exit(pytest.main([*options, *(str(ROOT / file) for file in TESTS)], plugins=[Mutating()]))
