"""A plan as a workbook, the planner's own ids and rates in it, and where her sites are."""

import json
import pickle

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from maxrwa.instances import InputError, InputWarning, Instance, load_instance, save_result
from maxrwa.models import exact
from support import workbook

pytestmark = pytest.mark.filterwarnings("ignore:.*(cannot be served|round|itself|symmetric|rate)")
LINKS = "from,to,km\n=A1,007,80\n007,<r>x</r>,40.5\n<r>x</r>,_x0041_ > b,900\n"
DEMANDS = """Circuit ID,Customer,From,To,Rate (Gb/s)
0042,ACME,=A1,<r>x</r>,250
=SUM(1),ACME,<r>x</r>,=A1,10
C-7,ACME,007,_x0041_ > b,100
C-8,ACME,007,007,100
"""
NETWORK = "links.csv", "--demands", "demands.csv", "--unit", 100, "--bidirectional", "--reach", 500


@pytest.fixture(autouse=True)
def files(write):
    write("links.csv", LINKS)
    write("demands.csv", DEMANDS)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    tables = {
        name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    }
    return {
        name: [dict(zip(t[0], row, strict=True)) for row in t[1:]] for name, t in tables.items()
    }


def test_the_workbook_reads_back_right(cli):
    assert cli("solve", *NETWORK, "-w", 3, "--out", "plan.xlsx").status == 0
    plan = sheets("plan.xlsx")
    summary = {row["item"]: row["value"] for row in plan["Summary"]}
    assert [summary[item] for item in ("W", "accepted", "not served", "status")] == [
        3,
        3,
        2,
        "optimal",
    ]
    assert summary["km of all lightpaths"] == 361.5
    assert [(r["demand id"], r["Gb/s"], r["Gb/s of the demand"]) for r in plan["Lightpaths"]] == [
        ("0042", gbps, 250) for gbps in (100, 100, 50)
    ]
    assert {(r["path"], r["km"]) for r in plan["Lightpaths"]} == {("=A1 > 007 > <r>x</r>", 120.5)}
    assert sorted(r["wavelength"] for r in plan["Lightpaths"]) == [0, 1, 2]
    assert [(r["to"], r["km"], r["lightpaths"], r["free"]) for r in plan["Link load"]] == [
        *(("007", 80, 3, 0), ("<r>x</r>", 40.5, 3, 0), ("_x0041_ > b", 900, 0, 3))
    ]
    assert [(r["demand id"], r["reason"], r["shortest km"]) for r in plan["Not served"]] == [
        ("=SUM(1)", "lost to other lightpaths", ""),
        ("C-7", "no route within the reach", 940.5),
    ]
    for page in (page for page in openpyxl.load_workbook("plan.xlsx") if page.title != "Proof"):
        assert page.freeze_panes == "A2"
        assert all(cell.data_type != "f" for row in page for cell in row)
    assert "optimal: proven" in cli("verify", *NETWORK, "plan.xlsx").out


def test_it_is_next_years_lit_and_knows_what_it_stood_on(cli):
    assert cli("solve", *NETWORK, "-w", 3, "--out", "1.xlsx").status == 0
    assert cli("fewest", *NETWORK, "--lit", "1.xlsx", "--out", "2.xlsx").status == 0
    assert "fewest wavelengths: proven" in cli("verify", *NETWORK, "--lit", "1.xlsx", "2.xlsx").out
    assert {row["lit before"] for row in sheets("2.xlsx")["Link load"]} == {0, 3}
    one_way = load_instance("links.csv", traffic="all-pairs", lit=["1.xlsx", "2.xlsx"])
    assert len(one_way.lit) == 7 * 2 * 2
    assert "6 lit channels from 1.xlsx" in cli("info", *NETWORK, "--lit", "2.xlsx").err


def test_export_keeps_the_ids_through_our_json_and_the_csv_has_km(cli, folder):
    assert cli("export", *NETWORK, "--out", "net.json").status == 0
    assert cli("solve", "net.json", "-w", 4, "--out", "r.json").status == 0
    for name in ("p.xlsx", "p.csv"):
        assert cli("export", "net.json", "--result", "r.json", "--out", name).status == 0
    assert [row["demand id"] for row in sheets("p.xlsx")["Lightpaths"]] == [
        *["0042"] * 3,
        "=SUM(1)",
    ]
    header, first, *_ = (folder / "p.csv").read_text().splitlines()
    assert (header.split(",")[-1], first.split(",")[-1]) == ("km", "120.5")
    instance = load_instance("net.json")
    assert pickle.loads(pickle.dumps(instance)).demand_rows == instance.demand_rows != ()
    stored = json.loads((folder / "net.json").read_text())
    stored["demands"][0][2] += 1
    (folder / "net.json").write_text(json.dumps(stored))
    assert load_instance("net.json").demand_rows == ()


def test_opposite_rows_share_a_lightpath_where_they_are_merged_by_max(write):
    write("d.csv", "service,from,to,rate\neast,=A1,007,400G\nwest,007,=A1,100G\n")
    instance = load_instance("links.csv", demands="d.csv", bidirectional=True)
    save_result(exact(instance, 1), "p.xlsx", instance)
    (row,) = sheets("p.xlsx")["Lightpaths"]
    assert (row["demand id"], row["Gb/s"]) == ("east / west", 400)


def test_a_plan_without_ids_lengths_or_lightpaths(cli):
    instance = Instance([1, (2, 3)], [(1, (2, 3))], [((2, 3), 1)])
    result = exact(instance, 1)
    save_result(result, "p.xlsx", instance)
    plan = sheets("p.xlsx")
    assert (plan["Lightpaths"], plan["Not served"][0]["source"]) == ([], "(2, 3)")
    for other, words in ((None, "needs the instance"), (instance.replace(demands={}), "not for")):
        with pytest.raises(InputError, match=words):
            save_result(result, "p.xlsx", other)


@pytest.mark.parametrize(
    ("sheet", "item", "value", "status", "words"),
    [
        ("Summary", "format", 9, 2, "newer"),
        ("Summary", "directions", 1, 2, "disagree"),
        ("Summary", "W", 2, 1, "outside 0 to 1"),
        ("Proof", None, "?", 0, "damaged"),
    ],
)
def test_an_edited_workbook(cli, sheet, item, value, status, words):
    cli("solve", *NETWORK, "-w", 3, "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    next(row for row in book[sheet] if item in (None, row[0].value))[-1].value = value
    book.save("plan.xlsx")
    finished = cli("verify", *NETWORK, "plan.xlsx")
    assert (finished.status, words in finished.out + finished.err) == (status, True)


@pytest.mark.parametrize(("rates", "saved"), [("10 10 10 10", 3), ("150 150", 1), ("60 60", 0)])
def test_rounding_a_pairs_rows_separately_is_warned_of(write, rates, saved):
    write("d.csv", "from,to,Gb/s\n" + "".join(f"=A1,007,{rate}\n" for rate in rates.split()))
    with pytest.warns(InputWarning, match="rounded") as caught:
        load_instance("links.csv", demands="d.csv", unit=100)
    message = str(caught[0].message)
    assert f"would save {saved} lightpath" in message if saved else "save" not in message


PLACES = {"a": (-3.5, 40.25), "b": (2.0, 48.5), "c": (13.5, -52.0)}


@pytest.mark.parametrize(
    "sites",
    [
        "name,lat,lon\na,40.25,-3.5\nb,48.5,2\nc,-52,13.5\n",
        "Sites\nNr;Longitude (°);Latitude (°);Site\n1;-3,5;40,25;a\n2;2;48,5;b\n3;13,5;-52;c\n",
        "City\tLatitude\tLongitude\na\t40°15' N\t3° 30' 0\" W\nb\tN48.5\t2 E\nc\t52° S\t13.5\n",
        "id x y\nc 13.5 -52\nb 2 48.5\na -3.5 40.25\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_positions_come_from_a_table_of_sites(write, sites):
    write("l.csv", "from,to\na,b\nb,c\n")
    plain = load_instance("l.csv", traffic="all-pairs")
    placed = load_instance("l.csv", traffic="all-pairs", sites=write("s.txt", sites))
    assert (placed.positions, placed.fingerprint) == (PLACES, plain.fingerprint)


def test_a_workbooks_sheet_of_sites_is_read_or_warned_of(write):
    links = [("from", "to"), ("a", "b"), ("b", "c")]
    sites = [("Site", "Lon", "Lat"), *((name, *place) for name, place in PLACES.items())]
    beside = [(*link, None, *site) for link, site in zip([*links, links[1]], sites, strict=True)]

    def positions(**tables):
        return load_instance(write("n.xlsx", workbook(**tables)), traffic="all-pairs").positions

    assert positions(Links=links, Standorte=sites) == positions(Links=beside) == PLACES
    with pytest.warns(InputWarning, match="took no positions"):
        assert not positions(Links=links, Sites=[row[:2] for row in sites])
    with pytest.warns(InputWarning) as caught:
        assert len(positions(Links=links, Sites=[*sites[:3], ("c", 1, 95), ("d", 1, 1)])) == 2
    assert "such as 'd'" in str(caught[0].message)
    assert "such as 'c'; line 4" in str(caught[1].message)
    with pytest.raises(InputError, match="no table of sites"):
        load_instance("links.csv", traffic="all-pairs", sites="demands.csv")
