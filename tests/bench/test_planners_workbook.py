"""Two years of services on a flex grid, from a planner's own workbook to one that she can mail."""

import csv
import re
import zipfile

import openpyxl
import pytest

from maxrwa.bench import plot_solution, solve
from maxrwa.instances import InputError, load_instance
from maxrwa.models import upgrades
from support import ROOT, workbook

pytestmark = pytest.mark.filterwarnings("ignore:.*(cannot be served|left out 1 site)")
BOOK = "backbone.xlsx", "--flex-grid", "--bidirectional"
FIRST = *BOOK, "--demands-sheet", "Services 2027"
SECOND = *BOOK, "--demands-sheet", "Services 2028", "--lit", "2027.xlsx"


@pytest.fixture(autouse=True)
def backbone(write):
    write("backbone.xlsx", (ROOT / "examples" / "backbone.xlsx").read_bytes())


def rows(path, sheet):
    heading, *rest = openpyxl.load_workbook(path)[sheet].values
    while heading[0] is None or heading[1] is None:
        heading, *rest = rest
    return [dict(zip(heading, row, strict=True)) for row in rest]


def edit(path, sheet, change):
    book = openpyxl.load_workbook(path)
    change(book[sheet])
    book.save(path)


def cell(page, row, heading):
    return page.cell(row, [each.value for each in page[1]].index(heading) + 1)


def test_the_workbook_says_what_to_choose_and_gives_its_own_transceivers(cli):
    assert "--demands-sheet 'Services 2027'" in cli("solve", "backbone.xlsx", "-w", 48).err
    assert "--flex-grid takes the widths" in cli("info", "backbone.xlsx", *FIRST[3:]).err
    finished = cli("solve", *FIRST, "-w", 384, "--value-column", "Gb/s", "--json")
    assert (finished.json["value"], finished.json["highest_slot"] < 64) == (7700, True)
    assert "pass --priority-column Priority" in finished.err
    compact = cli("solve", *FIRST, "-w", 384, "--compact").out
    assert "highest slot 36, of 0 to 383 (the lowest possible)" in compact


def test_each_lightpath_has_its_transceiver_its_frequencies_and_its_customer(cli):
    assert cli("solve", *FIRST, "-w", 48, "--band-start", 192, "--out", "p.xlsx").status == 0
    models = {row["Model"]: row for row in rows("backbone.xlsx", "Transceivers")}
    services = {row["Service ID"]: row for row in rows("backbone.xlsx", "Services 2027")}
    lightpaths = rows("p.xlsx", "Lightpaths")
    for row in lightpaths:
        model = models[row["transceiver"]]
        service = services[row["demand id"]]
        assert model["Line rate (Gb/s)"] >= service["Rate (Gb/s)"] == row["Gb/s"]
        assert model["Reach (km)"] >= row["km"]
        assert model["Spacing (GHz)"] == row["width (GHz)"] == 12.5 * row["ITU m"]
        lower_edge = 192 + 0.0125 * row["first slot"]
        assert row["centre (THz)"] == pytest.approx(lower_edge + row["width (GHz)"] / 2000)
        assert row["centre (THz)"] == pytest.approx(193.1 + 0.00625 * row["ITU n"])
        assert all(row[own] == service[own] for own in ("Customer", "Priority"))
    summary = {row["item"]: row["value"] for row in rows("p.xlsx", "Summary")}
    assert summary["Gb/s asked for"] == sum(row["Rate (Gb/s)"] for row in services.values())
    assert summary["Gb/s carried"] == sum(row["Gb/s"] for row in lightpaths)
    assert summary["highest slot"] == max(row["last slot"] for row in lightpaths)
    assert "xl/media/image1.png" in zipfile.ZipFile("p.xlsx").namelist()
    for wrong in ("--band-start 1550 --out p.xlsx", "--band-start 192", "--channel-spacing 50"):
        assert cli("solve", *FIRST, "-w", 48, *wrong.split()).status == 2


def test_a_fixed_grid_has_frequencies_if_asked_and_her_columns_never_pass_for_ours(cli, write):
    write("l.csv", "from,to\na,b\n")
    write("d.csv", "id,from,to,Path,Slot,note\nA,a,b,north,x,=1+1\nB,a,b,south,y,007\n")
    network = "l.csv", "--demands", "d.csv", "--count-column", "none"
    assert cli("export", *network, "--out", "net.json").status == 0
    assert (
        cli("solve", "net.json", "-w", 2, "--channel-spacing", 100, "--out", "p.xlsx").status == 0
    )
    found = rows("p.xlsx", "Lightpaths")
    assert sorted(row["centre (THz)"] for row in found) == [191.35, 191.45]
    assert [(row["Path (demand)"], row["note"]) for row in found] == [
        ("north", "=1+1"),
        ("south", "007"),
    ]
    assert cli("verify", *network, "p.xlsx").status == 0
    for name, words in (("C", "the unknown demand 'C'"), ("B", "'B' is served 2 times")):
        edit("p.xlsx", "Lightpaths", lambda page, name=name: page.cell(2, 2, name))
        assert words in cli("verify", *network, "p.xlsx").out


def test_a_service_that_no_transceiver_carries_is_only_not_served(cli):
    assert cli("solve", *FIRST, "-w", 48, "--out", "2027.xlsx").status == 0
    assert cli("export", *SECOND, "--out", "net.json").status == 0
    finished = cli("solve", "net.json", "-w", 48, "--time-limit", 1, "--out", "2028.xlsx")
    assert "1: no transceiver carries its rate" in finished.out
    left = {row["demand id"]: row for row in rows("2028.xlsx", "Not served")}
    assert left["S28-900"]["reason"] == "no transceiver carries its rate"
    assert left["S28-900"]["Customer"] == "Cloud"
    assert cli("fewest", "net.json", "--time-limit", 1, "--json").json["accepted"] == 26
    assert cli("bench", "net.json", "-w", 48, "--reference-time-limit", 0.2, "--strict").status == 0


def test_priorities_are_served_first_to_last_and_reported(cli):
    ranked = *FIRST, "--priority-column", "Priority"
    finished = cli("solve", *ranked, "-w", 12, "--out", "p.xlsx", "--json")
    first = load_instance(
        "backbone.xlsx", flex_grid=True, bidirectional=True, demands_sheet="Services 2027"
    )
    services = zip(first.demand_list, rows("backbone.xlsx", "Services 2027"), strict=True)
    alone = first.replace(demands=[demand for demand, row in services if row["Priority"] == 1])
    most = solve(alone, 12).accepted
    assert finished.json["priorities"][0] == {"priority": 1, "requests": 7, "accepted": most}
    assert sum(row["priority"] == 1 for row in rows("p.xlsx", "Lightpaths")) == most
    assert cli("export", *ranked, "--out", "net.json").status == 0
    assert f"1: {most} of 7 accepted" in cli("solve", "net.json", "-w", 12).out
    doubted = cli("info", *FIRST, "--value-column", "Priority").err
    assert "the highest count most; if 1 is to be served first, pass --priority-column" in doubted


@pytest.mark.parametrize(
    ("ranks", "words"),
    [
        (["1", ""], "line 3.*no priority"),
        (["1", "high"], "'high' is none, in 'rank'"),
        (list(map(str, range(60))), "60 ranks apart takes values of more than 15 digits"),
    ],
)
def test_ranks_that_cannot_be_kept_are_refused(write, ranks, words):
    write("l.csv", "from,to\na,b\n")
    write("d.csv", "from,to,rank\n" + "".join(f"a,b,{rank}\n" for rank in ranks))
    with pytest.raises(InputError, match=words):
        load_instance("l.csv", demands="d.csv", priority_column="rank")


def test_a_plan_outlasts_sorting_and_its_faults_cite_its_own_rows(cli):
    assert cli("solve", *FIRST, "-w", 48, "--out", "p.xlsx").status == 0

    def reverse(page):
        for number, values in enumerate(list(page.values)[:0:-1], 2):
            for column, value in enumerate(values, 1):
                page.cell(number, column).value = value

    edit("backbone.xlsx", "Services 2027", reverse)
    checked = cli("verify", *FIRST, "p.xlsx")
    assert "optimal: proven" in checked.out
    assert "p.xlsx" not in checked.err

    edit("p.xlsx", "Lightpaths", lambda page: page.delete_rows(2, 3))
    assert "'accepted' is 32, not 29" in cli("verify", *FIRST, "p.xlsx").err
    edit("p.xlsx", "Lightpaths", lambda page: setattr(cell(page, 4, "last slot"), "value", 99))
    assert "'last slot' does not go with the width" in cli("verify", *FIRST, "p.xlsx").err
    edit("p.xlsx", "Lightpaths", lambda page: setattr(cell(page, 4, "demand id"), "value", "S99"))
    checked = cli("verify", *FIRST, "p.xlsx")
    assert checked.status == 1
    assert "lightpath 5 (row 4) names the unknown demand 'S99'" in checked.out
    edit("p.xlsx", "Lightpaths", lambda page: setattr(cell(page, 5, "first slot"), "value", 47))
    assert "lightpath 6 (row 5) takes slots 47 to" in cli("verify", *FIRST, "p.xlsx").out
    for text in ("soon", None):
        edit(
            "p.xlsx", "Lightpaths", lambda page, t=text: setattr(cell(page, 6, "slots"), "value", t)
        )
        assert re.search("line 6.* in 'slots'", cli("verify", *FIRST, "p.xlsx").err)


@pytest.mark.parametrize("method", ["exact", "ksp-ff", "ff-ksp", "ms-rpt", "ms-lpt"])
def test_a_lit_network_points_to_no_link_but_names_those_that_shut_a_service_out(cli, method):
    first = "-w", 48, "--method", method, "--iterations", 1
    assert cli("solve", *FIRST, *first, "--out", "2027.xlsx").status == 0
    second = "-w", 48, "--time-limit", 0.5, "--out", "2028.xlsx", "--unserved", "left.csv"
    text = cli("solve", *SECOND, *second).out
    assert "<->" not in text
    assert "`maxrwa upgrades`" in text
    assert "bottleneck" not in rows("2028.xlsx", "Link load")[0]
    with open("left.csv", encoding="utf-8-sig") as file:  # noqa: PTH123
        reasons = [row["reason"] for row in csv.DictReader(file)]
    shut_out = sum(bool(re.match("shut out by lit channels on .* <-> ", each)) for each in reasons)
    assert f" {shut_out}: shut out" in text if shut_out else "shut out" not in text

    rules = {"flex_grid": True, "bidirectional": True, "lit": "2027.xlsx"}
    instance = load_instance("backbone.xlsx", demands_sheet="Services 2028", **rules)
    figure = plot_solution(instance, solve(instance, 48, time_limit=0.2))
    assert "bottleneck" not in [each.get_text() for each in figure.axes[0].get_legend().texts]


def test_upgrades_writes_its_table(cli, folder):
    options = "nobel-us", "--traffic", "all-pairs", "-w", 2, "--top", 2
    found = upgrades(load_instance("nobel-us", traffic="all-pairs"), 2, top=2)
    for name in ("u.xlsx", "u.csv", "u.json"):
        assert cli("upgrades", *options, "--out", name).status == 0
    best, _, others, base = rows("u.xlsx", "Upgrades")
    assert best["gains at least"] == found.upgrades[0].value - found.base.value
    assert (others["from"], base["accepted"]) == ("any other link", found.base.value)
    assert len((folder / "u.csv").read_text().splitlines()) == 5
    assert cli("upgrades", *options, "--out", "u.pdf").status == 2


@pytest.mark.parametrize(
    ("unit", "entry"), [("10 Gb/s", 1), ("10", 1), ("10G", 1), ("Mb/s", 10_000)]
)
def test_rates_may_be_in_another_unit(write, unit, entry):
    links = [("from", "to", "km"), ("a", "b", 100)]
    write("n.xlsx", workbook(Links=links, Matrix=[(None, "a", "b"), ("a", 0, entry), ("b", 0, 0)]))
    write("list.csv", f"from,to,rate\na,b,{entry}\n")
    write("stated.csv", "from,to,Gb/s\na,b,40\n")
    options = {"modulations": "standard", "value_column": "Gb/s", "rate_unit": unit}
    (from_matrix,) = load_instance("n.xlsx", **options).demand_list
    (from_list,) = load_instance(
        "n.xlsx", demands="list.csv", **options | {"value_column": "rate"}
    ).demand_list
    assert from_matrix.gbps == from_matrix.value == from_list.gbps == from_list.value == 10
    with pytest.raises(InputError, match="have a unit already"):
        load_instance("n.xlsx", demands="stated.csv", **options)
    with pytest.raises(InputError, match="such as Mb/s"):
        load_instance("n.xlsx", **options | {"rate_unit": "km"})
