"""The two promises to each release: its names and flags stay, and what it stored opens whole.

Each folder of released/ was written by the commit that it is named after. Never edit one.
"""

import csv
import importlib
import inspect
import io
import json
import pickle
import re
import shutil
import sqlite3
from contextlib import closing

import pytest

from maxrwa.instances import load_instance, verify
from support import ROOT

RELEASES = sorted(file.parent for file in (ROOT / "tests" / "released").glob("*/surface.txt"))


def manifest_of(release):
    return json.loads((release / "manifest.json").read_text())


def files_of(kind):
    """The instance's arguments, the file and what it accepts, for each "results" or "plans"."""
    return [
        pytest.param(release, *entry, id=f"{release.name} {entry[0]} {entry[1]}")
        for release in RELEASES
        for entry in manifest_of(release).get(kind, [])
    ]


def study_of(bench):
    return re.search(r"--study (\w+)\.sqlite", bench)[1]


STUDIES = [
    pytest.param(release, bench, id=f"{release.name} {study_of(bench)}")
    for release in RELEASES
    for bench in [manifest_of(release)["bench"], *manifest_of(release).get("more studies", [])]
]
each_study = pytest.mark.parametrize(("release", "bench"), STUDIES, indirect=["release"])
FILE_FIELDS = "release", "instance", "name", "accepted"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda r: r.name, indirect=True)


@pytest.fixture
def release(request, folder):
    """The current folder, holding a copy of the release's files."""
    for file in request.param.glob("*.*"):
        shutil.copyfile(file, folder / file.name)
    return folder


def python_surface():
    for package in ("instances", "heuristics", "models", "bench"):
        module = importlib.import_module(f"maxrwa.{package}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{package}.{name}"
            yield path
            if inspect.isclass(thing):
                yield from (f"{path}.{member}" for member in vars(thing))
                if issubclass(thing, BaseException):
                    continue
            for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
                yield f"{path}({parameter.name})"
                if parameter.kind is not parameter.KEYWORD_ONLY:
                    yield f"{path}({place}: {parameter.name})"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@each_release
def test_names_parameters_and_flags_stay(release, cli):
    promised = set((release / "surface.txt").read_text().splitlines())
    commands = {line.split()[1] for line in promised if line.startswith("maxrwa ")}
    flags = {
        f"maxrwa {command} {flag}"
        for command in commands
        for flag in re.findall(r"--[a-z][a-z-]+", cli(command, "--help").out)
    }
    assert promised - flags - set(python_surface()) == set()


@pytest.mark.parametrize(FILE_FIELDS, files_of("results"), indirect=["release"])
def test_a_result_verifies_and_its_fields_stay(release, cli, instance, name, accepted):
    stored = json.loads((release / name).read_text())
    checked = cli("verify", *instance.split(), name, "--json")
    complaints = [c for c in checked.err.splitlines() if not re.search("be served|rounded", c)]
    assert (checked.status, complaints, checked.json["accepted"]) == (0, [], accepted)
    command = ["fewest"] if "fewest" in stored else ["solve", "-w", stored["wavelengths"]]
    method = "--method", stored["method"], "--seed", stored["seed"]
    again = cli(*command, *instance.split(), *method, "--json").json
    assert (again["format"], again["fingerprint"]) == (stored["format"], stored["fingerprint"])
    assert again.keys() >= stored.keys()


@pytest.mark.parametrize(FILE_FIELDS, files_of("plans"), indirect=["release"])
def test_a_plan_verifies_and_a_workbook_keeps_its_proof(release, cli, instance, name, accepted):
    checked = cli("verify", *instance.split(), name)
    assert checked.status == 0
    assert f"valid: {accepted} requests accepted" in checked.out
    assert ("optimal: proven" in checked.out) == name.endswith(".xlsx")


@pytest.mark.parametrize("table", ["runs", "deviation"])
@each_study
def test_a_study_gives_the_same_table(release, cli, bench, table):
    study = study_of(bench)
    old = rows((release / f"{study}-{table}.csv").read_text())
    new = rows(
        cli("report", f"{study}.sqlite", "--table", table, "--format", "csv", "--verify").out
    )
    kept = [column for column in old[0] if column != "detail"]
    assert sorted([row[c] for c in kept] for row in new) == sorted(
        [row[c] for c in kept] for row in old
    )


@each_study
def test_a_study_resumes_with_nothing_to_do_and_runs_anew_alike(release, cli, bench):
    file = f"{study_of(bench)}.sqlite"

    def stored_runs():
        with closing(sqlite3.connect(file)) as database:
            return list(database.execute("SELECT * FROM runs"))

    def values(study):
        table = rows(cli("report", study, "--table", "runs", "--format", "csv").out)
        columns = "instance", "wavelengths", "method", "seed", "accepted", "value"
        return sorted([row.get(column, "") for column in columns] for row in table)

    before = stored_runs()
    assert cli(*bench.split()).status == 0
    assert stored_runs() == before
    assert cli(*bench.replace(file, "new.sqlite").split()).status == 0
    assert values("new.sqlite") == values(file)


@pytest.mark.filterwarnings("ignore:.*each unit of the volumes")
def test_pickled_objects_open_though_their_classes_have_moved():
    stored = ROOT / "tests" / "released" / "85e798e"
    objects = pickle.loads((stored / "objects.pickle").read_bytes())
    assert objects["instance"] == load_instance(stored / "flex.json")
    tables = load_instance(stored / "links.csv", demands=stored / "demands.csv")
    assert objects["from_tables"] == tables
    verdict = verify(objects["instance"], objects["result"])
    assert verdict.valid and verdict.fewest == objects["verdict"].fewest is not None
