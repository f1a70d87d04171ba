"""Which columns and lines of a table are links: by evidence, or as the user says."""

import pytest

from maxrwa.instances import InputError, InputWarning, load_instance

RING = "A,B,80\nB,C,95\nC,D,60\nD,A,70\n"
LINKS = (("A", "B"), ("B", "C"), ("C", "D"), ("D", "A"))
OFFICES = "Nr,Port A,Office A,Port B,Office B\n1,21,A,41,B\n2,22,B,42,C\n3,23,C,43,D\n4,24,D,44,A\n"


def links(file, **options):
    return load_instance(file, traffic="all-pairs", **options).arcs[::2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ends", [None, "3,5", "office a, Office B", "Office A,5"])
def test_ends_under_unknown_names(write, ends):
    assert links(write("l.csv", OFFICES), ends=ends) == LINKS


@pytest.mark.parametrize(
    "tail",
    [
        "Total,4 links,305\n",
        "Summe,4,305\n",
        "A,13.4,52.5\nB,6.8,51.2\nC,8.7,50.1\nD,9.2,48.8\n",
        "\nsite,lon,lat\nA,13,52\nB,6,51\n",
        "\nsource,target,count\nA,C,2\nB,D,1\n",
        "\nfrom,to,count\nA,C,2\nB,D,1\n",
        "from,to,km\nA,C,2\nB,D,1\n",
        "Demands\nA,C,2\nB,D,1\n",
    ],
)
def test_what_follows_the_links_is_refused_with_the_lines_to_read(write, tail):
    with pytest.raises(InputError, match="--lines 1:5 "):
        links(write("l.csv", "from,to,km\n" + RING + tail))
    assert links("l.csv", lines="1:5") == LINKS


def test_a_row_among_the_links_gets_no_advice_that_would_cut_them_off(write):
    with pytest.raises(InputError, match=r"line 5: 'Subtotal 235' is unlike the others[^-]*$"):
        links(write("l.csv", "from,to,km\nA,B,80\nB,C,95\nC,A,60\nSubtotal,,235\nC,D,70\n"))


def test_a_block_that_could_be_links_is_read_with_a_warning(write):
    with pytest.warns(InputWarning, match="--lines 1:4"):
        assert len(links(write("l.csv", RING + "\nA,C,2\nB,D,1\n"))) == 6


def test_a_reading_that_wins_over_another_says_so(write):
    with pytest.warns(InputWarning, match="read as a line of counts.*--layout links"):
        assert len(links(write("l.txt", "4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n"))) == 5
    rows = enumerate(["0 1", "0 2", "1 2", "1 3", "2 3", "3 4", "3 5", "4 5"], 1)
    with pytest.warns(InputWarning, match="--ends 2,3, though --ends 1,2"):
        assert len(links(write("l.txt", "".join(f"{n} {link}\n" for n, link in rows)))) == 8


@pytest.mark.parametrize(
    "content",
    [
        "import os\nimport sys\n\ndef main():\n    return os.getcwd()\n",
        "Dear colleague,\nplease find the links attached.\nBest regards\n",
        "Bonn,290\nUlm,160\nKiel,300\n",
    ],
)
def test_what_is_no_table_is_not_asked_for_an_option(write, content):
    with pytest.raises(InputError) as refusal:
        links(write("l.txt", content))
    assert "--" not in str(refusal.value)


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@pytest.mark.parametrize(
    ("content", "count"),
    [
        ("From node  To node  Length\n1 2 100\n2 3 120\n3 1 90\n", 3),
        ("From node  To node  Length\nA B 100\nB C 120\nC A 90\n", 3),
        ("A,B,80\nB,C,70\nC,D,\nD,A,\nA,C,\n", 5),
        ("Hub,A,10\nHub,B,20\nHub,C,30\n", 3),
        ("site,lat,lon\nA,50.1,8.2\nB,51.1,9.2\nC,52.1,7.2\n\nfrom,to\nA,B\nB,C\n", 2),
        ("0 3 1 2 4\n3 0 2 2 1\n1 2 0 1 1\n2 2 1 0 3\n4 1 1 3 0\n", 10),
    ],
)
def test_odd_but_clear_tables_are_read(write, content, count):
    instance = load_instance(write("l.txt", content), traffic="all-pairs")
    assert (len(instance.arcs), instance.unroutable) == (2 * count, {})


def test_links_and_demands_in_one_file(cli, write):
    write("both.csv", "from,to,km\n" + RING + "\nNr,Z,Y,count\n1,A,C,2\n2,D,B,1\n")
    instance = load_instance("both.csv", lines=":5", demands_lines="7:", demands_ends="Y,Z")
    assert (instance.arcs[::2], instance.demands) == (LINKS, {("C", "A"): 2, ("B", "D"): 1})
    options = "--lines", "1:5", "--demands-lines", "7:9", "--demands-ends", "3,2", "--json"
    assert cli("info", "both.csv", *options).json["fingerprint"] == instance.fingerprint


def test_lines_let_a_table_be_read_out_of_another_format(write):
    write("n.dat", "set N := A B C D;\nset L :=\nA B\nB C\nC D\nD A\n;\n")
    assert links("n.dat", lines="3:6") == LINKS


def test_the_ends_of_demands_are_the_columns_that_hold_nodes(write):
    write("d.csv", "Kunde,Auftrag,Anfang,Schluss,Anzahl\nX,K1,A,C,2\nY,K2,B,D,1\n")
    found = load_instance(write("l.csv", RING), demands="d.csv").demands
    assert found == {("A", "C"): 2, ("B", "D"): 1}
    write("d.csv", "Klasse,Anfang,Schluss\n1,2,3\n1,3,1\n2,1,3\n")
    with pytest.raises(InputError, match="--demands-ends"):
        load_instance(write("l.csv", "1,2\n2,3\n3,1\n"), demands="d.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ends": "3"}, "two columns"),
        ({"ends": "3,3"}, "not two of its columns"),
        ({"ends": "3,9"}, "no single column is '9'"),
        ({"ends": "Ofice A,Office B"}, "nearest: 'Office A'"),
        ({"lines": "5"}, "FIRST:LAST"),
        ({"lines": "0:3"}, "counted from 1"),
        ({"lines": "4:2"}, "FIRST:LAST"),
        ({"lines": "50:60"}, "hold nothing"),
    ],
)
def test_bad_ends_and_lines_name_the_cause(write, options, message):
    with pytest.raises(InputError, match=message):
        links(write("l.csv", OFFICES), **options)


@pytest.mark.parametrize("row", ["#N/A,C,95", "B,#REF!,95"])
def test_a_spreadsheets_error_is_neither_a_comment_nor_a_node(write, row):
    with pytest.raises(InputError, match="line 3"):
        links(write("l.csv", f"from,to,km\nA,B,80\n{row}\nC,A,60\n"))


def test_a_reach_names_the_option_for_a_column_that_may_hold_km(write):
    with pytest.raises(InputError, match=r"'weight'.*--km-column"):
        links(write("l.csv", "from,to,weight\n" + RING), reach=100)
    assert links("l.csv", reach=500, km_column="weight") == LINKS
