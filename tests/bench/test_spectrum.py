"""Values and widths through the commands, studies and reports."""

import csv
import io
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import openpyxl
import pytest

from maxrwa.bench import MethodError, open_report, plot_solution, run_study, solve
from maxrwa.instances import (
    Demand,
    Instance,
    Lightpath,
    Mode,
    generate,
    load_instance,
    save_instance,
)
from spectrum_support import best_value, first_fit, tiny_case
from support import ROOT, needs_program

NET = ["links.csv", "--demands", "services.csv", "--modulations", "modulations.csv"]
NET += ["--guard", "1", "--value-column", "Gb/s", "--bidirectional"]
BLIND = f"{ROOT / 'examples' / 'first_fit.py'}:first_fit"
PRICED = Instance(
    "abc",
    ["ab", "bc"],
    [Demand("a", "c", 1, 2.25, name="=1+1"), Demand("a", "b", 2, 0.5), Demand("b", "c", 1, 1.1)],
    name="priced",
)
PROGRAM = """import json, sys
demand = json.load(open(sys.argv[1]))["demand_list"][0]
lightpath = {"path": [demand["source"], demand["target"]], "wavelength": 0}
more = {"slots": demand["modes"][0]["slots"], "demand": 0} if sys.argv[3:] else {}
json.dump({"lightpaths": [lightpath | more]}, open(sys.argv[2], "w"))
"""


@pytest.fixture
def germany(folder):
    shutil.copytree(ROOT / "examples" / "germany", folder, dirs_exist_ok=True)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.xlsx"])
def test_a_plan_is_read_back_verified_and_lit(cli, germany, name):
    solved = cli("solve", *NET, "-w", 48, "--out", name, "--json").json
    assert (solved["format"], solved["status"]) == (4, "optimal")
    assert (
        solved["value"] == solved["upper_bound"] > solved["accepted"] == len(solved["lightpaths"])
    )
    checked = cli("verify", *NET, name, "-w", 48, "--json").json
    assert (checked["valid"], checked["value"]) == (True, solved["value"])
    assert checked["optimal"] == (name != "r.csv")
    channels = sum(each["slots"] * (len(each["path"]) - 1) for each in solved["lightpaths"])
    assert cli("info", *NET, "--lit", name, "--json").json["rules"]["lit_channels"] == channels
    plain = cli("verify", "links.csv", "--traffic", "all-pairs", "--bidirectional", name, "-w", 48)
    assert plain.status == 1 if name == "r.csv" else "--flex-grid" in plain.err


def test_the_workbook_and_the_unserved_list_go_by_demand(cli, germany, folder):
    solved = cli("solve", *NET, "-w", 48, "--out", "p.xlsx", "--unserved", "u.csv", "--json").json
    book = openpyxl.load_workbook(folder / "p.xlsx")
    sheet = {
        page.title: [dict(zip(heading, row, strict=True)) for row in rest]
        for page in book
        for heading, *rest in [list(page.values)]
    }
    assert sum(row["value"] for row in sheet["Lightpaths"]) == solved["value"]
    assert all(r["demand id"] == f"S-{r['demand'] + 1:02}" for r in sheet["Lightpaths"])
    assert all(r["last slot"] - r["first slot"] + 1 == r["slots"] for r in sheet["Lightpaths"])
    assert all(row["their slots"] + row["free"] == 48 for row in sheet["Link load"])
    for left in (sheet["Not served"], rows((folder / "u.csv").read_text())):
        lost = sum((int(r["requested"]) - int(r["accepted"])) * int(r["value"]) for r in left)
        assert lost == solved["requested_value"] - solved["value"]


def test_a_width_beyond_w_is_told_before_and_after(cli, germany):
    solved = cli("solve", *NET, "-w", 8)
    assert "15 requests cannot be served: they take more slots than W = 8" in solved.err
    assert "15: wider than the band" in solved.out and "optimal" in solved.out
    refused = cli("solve", *NET, "-w", 8, "--method", "column-generation")
    assert refused.status == 2 and refused.err.splitlines()[-1].endswith("use exact")


def test_the_plot_shows_each_slot(germany):
    instance = Instance(
        "ab", ["ab", "ab"], [Demand("a", "b", 3, modes=[Mode(3)])], lit=[("a", "b", 0)]
    )
    figure = plot_solution(instance, solve(instance, 6))
    (image,) = (image.get_array() for axes in figure.axes for image in axes.images)
    assert (image.shape, (image == 3).sum(), (image < 0).sum()) == ((6, 2), 9, 1)


@needs_program("cbc")
@pytest.mark.parametrize("seed", range(1, 4))
def test_another_solver_finds_the_same_optimum_in_the_export(cli, folder, seed):
    instance, slots = tiny_case({"both", "reach", "lit", "values", "widths"}, seed)
    save_instance(instance, "i.json")
    assert cli("export", "i.json", "-w", slots, "--out", "m.lp").status == 0
    subprocess.run(["cbc", "m.lp", "solve", "solu", "s.txt"], check=True, capture_output=True)
    found = float((folder / "s.txt").read_text().splitlines()[0].split()[-1])
    assert abs(found) == pytest.approx(float(best_value(instance, slots)))


def test_a_study_scores_values_and_fails_a_method_that_does_not_know_them(cli, folder):
    plain = generate("ring", 3)
    run_study(plain, 1, "ksp-ff", study="s.sqlite")
    report = run_study([plain, PRICED], 1, [first_fit, BLIND, "ksp-ff"], study="s.sqlite")
    runs = report.table("runs").set_index(["instance", "method"])
    ours, blind = (runs.loc["priced [values]", method] for method in ("first_fit", BLIND))
    assert (ours.value, ours.accepted, ours.reference, ours.status) == (2.25, 1, 2.25, "optimal")
    assert blind.status == "invalid" and "names its demand" in blind.detail
    assert runs.loc["ring-3", "ksp-ff"].value == runs.loc["ring-3", "ksp-ff"].accepted > 0
    assert "2.25" in report.render() and "reference − value" in report.render(format="markdown")
    assert cli("report", "s.sqlite", "--verify", "--out", "all.html").status == 0
    assert report.solution("priced [values]", method="first_fit")[1].value == 2.25
    assert "value" not in open_report("s.sqlite", instances="ring-3").table("runs")
    with closing(sqlite3.connect("s.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (4,)


def test_a_program_must_read_the_instance_and_name_its_slots(write):
    instance = Instance("ab", ["ab"], [Demand("a", "b", 2, 1.5, [Mode(2)])])
    command = [sys.executable, write("p.py", PROGRAM), "{instance}", "{out}"]
    assert solve(instance, 4, [*command, "knows"]).value == 1.5
    with pytest.raises(MethodError, match="wrong width"):
        solve(instance, 4, command)
    with pytest.raises(ValueError, match="would not learn"):
        solve(instance, 4, command[:2])


def gappy(instance, *, seed, time_limit, report):
    placed = [Lightpath(("a", "b"), 10 * n, 3, 0) for n in range(2)]
    report(placed)
    return placed


def test_a_study_of_the_fewest_counts_slots_without_gaps():
    instance = Instance("ab", ["ab"], [Demand("a", "b", 2, 0.5, [Mode(3)])])
    report = run_study(instance, methods=[gappy, "bfd"], objective="fewest")
    assert report.table("runs")[["wavelengths", "reference"]].to_numpy().tolist() == [[6, 6]] * 2
    assert "Slots used" in report.render("spread")
    result = solve(instance, method=gappy, objective="fewest")
    assert ([w for _, w in result.lightpaths], result.value, result.fewest.proven) == (
        [0, 3],
        1,
        True,
    )


def test_a_sweep_with_values_gives_the_share_of_the_value_that_is_blocked(cli, folder):
    sweep = "--traffic", "uniform", "--requests", "20,40", "--values", "0.5,4", "--widths", "1,2"
    ran = cli(
        "bench",
        "nobel-us",
        "-w",
        2,
        *sweep,
        "--method",
        "ksp-ff",
        "--reference-time-limit",
        0.2,
        "--study",
        "s.sqlite",
    )
    assert "Value blocked (%) against the load" in ran.out
    point, _ = rows(cli("report", "s.sqlite", "--table", "load", "--format", "csv").out)
    instance = load_instance(
        "nobel-us", traffic="uniform", requests=20, values="0.5,4", widths="1,2"
    )
    result = solve(instance, 2, "ksp-ff")
    blocked = 100 - 100 * result.value / result.requested_value
    assert float(point["blocked_pct"]) == pytest.approx(blocked, abs=0.01)


def test_upgrades_and_bound_speak_of_the_value(cli, folder):
    save_instance(PRICED, "i.json")
    found = cli("upgrades", "i.json", "-w", 1, "--json").json
    assert (found["value"], found["accepted"]) == (2.25, 1)
    assert found["upgrades"][0] == {
        "link": ["b", "c"],
        "accepted": 2,
        "value": 3.35,
        "upper_bound": 3.35,
    }
    assert "b <-> c                   1.1   3.35     3.35" in cli("upgrades", "i.json", "-w", 1).out
    assert "2.25 of 4.35 in value" in cli("bound", "i.json", "-w", 1).out
    assert (
        json.loads(cli("solve", "i.json", "-w", 1, "--target", 0.5, "--json").out)["value"] >= 0.5
    )
