"""Inputs that once gave a wrong answer. tests/answers/cases.csv has the right outcome of each.

right: exit 0 with these fields. warn: the same, and a warning. refuse: exit 2. ask: exit 2, and
an option that settles the doubt.
"""

import csv
import shutil
import subprocess
from functools import reduce

import pytest

from support import MAXRWA, ROOT, Finished

ANSWERS = ROOT / "tests" / "answers"
CASES = list(csv.DictReader((ANSWERS / "cases.csv").read_text(encoding="utf-8").splitlines()))


def field(document, name):
    """Such as upgrades.0.accepted."""
    keys = (int(key) if key.isdigit() else key for key in name.split("."))
    return str(reduce(lambda part, key: part[key], keys, document))


def in_a_process(*arguments):
    """A HiGHS that never returns would keep a core busy for all later tests."""
    done = subprocess.run([*MAXRWA, *arguments], capture_output=True, text=True, timeout=60)
    return Finished(done.returncode, done.stdout, done.stderr)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["what it is"])
def test_has_its_outcome(cli, folder, case):
    shutil.copytree(ANSWERS, folder, dirs_exist_ok=True)
    *preparing, last = case["commands"].split(" && ")
    for command in preparing:
        assert cli(*command.split()).status == 0
    run = in_a_process if "--time-limit" in last else cli
    done = run(*last.split(), "--json")
    wanted = dict(each.split("=") for each in case["fields"].split())
    is_right = done.status == 0 and all(field(done.json, k) == v for k, v in wanted.items())
    assert done.has_an_outcome_of(case["outcome"], is_right), done
