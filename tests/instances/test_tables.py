"""Links and demands in CSV, TSV and xlsx."""

import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrwa.instances import InputError, InputWarning, load_instance
from support import workbook

LINKS = "source,target\nA,B\nB,C\n"
ARCS = (("A", "B"), ("B", "A"), ("B", "C"), ("C", "B"))
DEMANDS = {("A", "C"): 2, ("C", "B"): 1}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "A,B\nB,C\n",
        "A B\nB  C\n",
        "# a comment, with a comma\nA B\nB C\n",
        "FROM;TO\nA;B\nB;C\n",
        "Dst|Src\nB|A\nC|B\n",
        "sep=;\nsource;target\nA;B\nB;C\n",
        ' "Source Node" , "Target Node" \n A , B \n"B" ,"C"\n',
        "Our backbone, 2026\n\n,,,\n,Node A,,Node Z\n,A,,B\n,,,\n,B,,C\n",
        "id;from;to;length (km)\n1;A;B;12,5\n2;B;C;7,25\n",
        ",source,target\n0,A,B\n1,B,C\n",
        workbook(
            Sheet1=[["Backbone"], [], [None, "From", "To"], [None, "A", "B "], [None, "B", "C"]]
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_link_lists(write, content):
    assert load_instance(write("links", content), traffic="all-pairs").arcs == ARCS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "A,C\nC,B\nA,C\n",
        "A,C,2\nC,B,1\nB,A,0\n",
        "src\tdst\nA\tC\nA\tC\nC\tB\n",
        "id,Origin,Destination,note\n7,A,C,x\n8,A,C,\n9,C,B,\n",
        "Demands for May;;\nFrom;To;Traffic (Gb/s)\nA;C;2,0\nC;B;1,00\n",
        "Number of requests,to,from,cost\n2,C,A,10\n1,B,C,20\n",
        ",A,B,C\nA,0,0,2\nB,0,0,0\nC,0,1,0\n",
        "Traffic\nfrom/to;C;B;A\nA;2,0;;-\nB;0;-;\nC;-;1;\n",
        "C,B,A,\n2,0,0,A\n0,0,0,B\n0,1,0,C\n",
        ",A,B,C,Remarks\nA,0,0,2,new\nB,0,0,0,\nC,0,1,0,\n",
        ",a,b,c\nA,0,0,2\nB,0,0,0\nC,0,1,0\n",
        '"A","B","C"\n"A",0,0,2\n"B",0,0,0\n"C",0,1,0\n',
        workbook(Sheet1=[["from", "to", "count"], ["A", "C", 2.0], ["C", "B", "1"]]),
        workbook(Read_me=[["notes"]], Sheet2=[[None, *"ABC"], ["A", 0, 0, 2], ["B"], ["C", 0, 1]]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_demand_lists_and_matrices(write, content):
    assert load_instance(write("l.csv", LINKS), demands=write("d", content)).demands == DEMANDS


@pytest.mark.parametrize(
    ("cells", "options", "requests"),
    [
        (["1.234,00", "1"], {}, 1235),
        (["1,234.00", "1"], {}, 1235),
        (["1 234", "1"], {}, 1235),
        (["1.234", "2,0"], {}, 1236),
        (["1.234", "1"], {"decimal": ","}, 1235),
        (["1,000", "1"], {"decimal": ","}, 2),
        (["1,5E+2", "1"], {}, 151),
    ],
)
def test_numbers(write, cells, options, requests):
    demands = write("d.csv", "from;to;count\nA;B;{}\nB;C;{}\n".format(*cells))
    assert (
        len(load_instance(write("l.csv", LINKS), demands=demands, **options).requests) == requests
    )


def test_names_are_kept_as_typed(write):
    links = write("l.csv", 'from,to\n01,1\n1,1.0\nNA,"a, b"\n1.0,NA\n#5,NA\n')
    assert load_instance(links, traffic="all-pairs").nodes == ("01", "1", "1.0", "NA", "a, b", "#5")


@pytest.mark.parametrize("content", ["s,t\nt,x\n", "Node 1,Node 2\nNode 2,Node 3\n"])
def test_nodes_named_like_a_header_are_not_dropped(write, content):
    assert len(load_instance(write("l.csv", content), traffic="all-pairs").arcs) == 4


def test_directed_and_fibres(write):
    links = write("l.csv", "from,to,fibres\nA,B,2\nB,A,1\n")
    arcs = load_instance(links, traffic="all-pairs", directed=True).arcs
    assert arcs == (("A", "B"), ("A", "B"), ("B", "A"))
    write("l.csv", "A,B\nB,A\n")
    for directed, arcs in ((None, 2), (False, 4)):
        assert len(load_instance("l.csv", traffic="all-pairs", directed=directed).arcs) == arcs


def test_one_workbook_can_hold_both(write):
    content = workbook(Demands=[["from", "to", "n"], [1, 3, 1.234]], Links=[[1, 2], [2.0, 3]])
    with pytest.warns(InputWarning, match="rounded 1 volume"):
        assert load_instance(write("both.xlsx", content)).demands == {("1", "3"): 2}


@pytest.mark.parametrize(
    ("links", "demands", "message", "settling"),
    [
        ("left,right\nA,B\nB,C\n", "A,C\n", "line 1.*--header or --no-header", {"header": True}),
        (LINKS, "from;to;count\nA;C;1.000\n", "line 2.*--decimal", {"decimal": "."}),
        (LINKS, "from,to,km\nA,C,90\n", "'km'.*--count-column", {"count_column": "none"}),
        (LINKS, "from,to,volume,count\nA,C,9,1\n", "--count-column", {"count_column": "Count"}),
        (workbook(x=["AB", "BC"], y=["AC", "CB"]), "A,C\n", "--sheet", {"sheet": "x"}),
        (LINKS, workbook(x=["AB"], y=["AC"]), "--demands-sheet", {"demands_sheet": "y"}),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_an_ambiguity_names_the_option_that_settles_it(write, links, demands, message, settling):
    files = {"source": write("links", links), "demands": write("demands", demands)}
    with pytest.raises(InputError, match=message):
        load_instance(**files)
    instance = load_instance(**files, **settling)
    assert (instance.arcs, instance.requests) == (ARCS, (("A", "C"),))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\nA,B\n\nA,Cc\n", "line 4: the demand names the unknown node 'Cc'; nearest: 'C'"),
        ("from,to\nA,B\nA,\n", "line 3: this row has no target"),
        ("from,to,count\nA,B,1\nA,C,\n", "line 3: this row has no count"),
        ("from,to,count\nA,B,many\n", "line 2: 'many' is not a number"),
        ("from,to,count\nA,B,-1\n", "negative"),
        ("from,to,count\nA,B,1,5\n", "line 2: this row has more cells"),
        ("from;to;count\nA;B;1,5\nA;C;1.5\n", "line 3.*decimal mark"),
        ('from,to\n"A,B\nB,C\n', "line 2.*quotes"),
        (",A,B,C\nA,0,1,1\nB,1,0,1\n", "column 'C' has no match"),
        ("0,1,1\n1,0,1\n1,1,0\n", "which node each row"),
        (workbook(x=[[None, *"AB"], ["A", 0, "=1+1"], ["B", 1, 0]]), "C2 has no saved value"),
        (workbook(x=[[None, *"AB"], ["A", 0, "#N/A"], ["B", 1, 0]]), "line 2: '#N/A' is not a num"),
        (workbook(x=["AB", *[[]] * 2000, [None] * 16_000 + ["x"]]), "cells up to a sheet's last"),
        (workbook(x=[[], [], [None, "from", "to"], [None, "A", "Cc"]]), "line 4.*unknown node"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_demands_name_the_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        load_instance(write("l.csv", LINKS), demands=write("d", content))


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@given(st.data())
def test_a_damaged_workbook_gives_an_instance_or_our_error(write, data):
    original, damaged = zipfile.ZipFile(io.BytesIO(workbook(links=["AB", "BC"]))), io.BytesIO()
    victim = data.draw(st.sampled_from(original.namelist()))
    with zipfile.ZipFile(damaged, "w") as archive:
        for name in original.namelist():
            content = original.read(name)
            if name == victim:
                cut = data.draw(st.integers(0, len(content)))
                content = content[:cut] + data.draw(st.binary(max_size=2)) + content[cut + 1 :]
            archive.writestr(name, content)
    kept = data.draw(st.sampled_from([None, None, 2000, -9]))
    with suppress(InputError):
        assert load_instance(write("a.xlsx", damaged.getvalue()[:kept]), traffic="all-pairs").nodes
