"""Each network format: clean, as people save it, and damaged."""

import json
import random
import warnings
from collections import Counter
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrwa.instances import (
    InputError,
    InputWarning,
    Instance,
    load_instance,
    load_solution,
    save_instance,
)
from support import tiny_instances

NAMES = ["Köln", "Bern", "01"]
ARCS = Counter([(0, 1), (1, 0), (1, 2), (2, 1)])
FILES = {
    "sndlib.txt": """?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  Köln ( 7.0 50.9 )
  Bern ( 7.4 46.9 )
  01
)
# a comment
LINKS (
  L1 ( Köln Bern ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )
  L2 ( Bern 01 ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( Köln 01 ) 1 2.00 UNLIMITED
)
""",
    "sndlib.xml": """<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="Köln"/><node id="Bern"/><node id="01"/></nodes>
<links><link id="1"><source>Köln</source><target>Bern</target></link>
<link id="2"><source> Bern </source><target>01</target></link></links></networkStructure>
<demands><demand id="1"><source>Köln</source><target>01</target>
<demandValue>2.0</demandValue></demand></demands></network>
""",
    "zoo.gml": """Creator "a [tool]"
graph [
  node [ id 7 label "Köln" Longitude 7.0 Latitude 50.9 ]
  node [ id 8 label "B&#101;rn" ]
  node [ id 9 label "01" ]
  edge [ source 7 target 8 ]
  edge [ source 8 target 9 LinkLabel "10 Gb/s #2" ]
]
""",
    "zoo.graphml": """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key attr.name="label" for="node" id="d1"/><graph edgedefault="undirected">
<node id="0"><data key="d1">Köln</data></node><node id="Bern"/>
<node id="2"><data key="d1">01</data></node>
<edge source="0" target="Bern"/><edge source="Bern" target="2"/></graph></graphml>
""",
    "node-link.json": """{"directed": false, "graph": {"demands": {"Köln": {"01": 2}}},
"nodes": [{"id": "Köln"}, {"id": "Bern"}, {"id": "01"}],
"links": [{"source": "Köln", "target": "Bern"}, {"source": "Bern", "target": "01"}]}
""",
    "ours.json": """{"format": 1, "kind": "maxrwa-instance", "nodes": ["Köln", "Bern", "01"],
"arcs": [["Köln", "Bern"], ["Bern", "Köln"], ["Bern", "01"], ["01", "Bern"]],
"demands": [["Köln", "01", 2]], "positions": [["Bern", 7.4, 46.9]]}
""",
    "links.csv": "source,target\nKöln,Bern\nBern,01\n",
    "links.tsv": "source\ttarget\nKöln\tBern\nBern\t01\n",
    "npbenchmark.txt": "3 4 2\n0\t1\n1 0\n1 2 \n2 1\n0 2\n0 2\n",
    "plain.net": "3 4\n0 1\n1 0\n1 2\n2 1\n",
}
SAVED_AS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "padded": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}
DEMANDS = "source,target,count\nKöln,01,2\n"


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("suffix", [True, False])
@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_same_instance(write, name, form, suffix):
    names = [0, 1, 2] if FILES[name][0].isdigit() else NAMES
    options = {}
    if name.startswith(("zoo", "links", "plain")):
        demands = DEMANDS if names is NAMES else "2\n0 2\n0 2\n"
        options["demands"] = write("demands", SAVED_AS[form](demands))
    instance = load_instance(
        write(name if suffix else "data", SAVED_AS[form](FILES[name])), **options
    )
    assert list(instance.nodes) == names
    assert Counter((names.index(u), names.index(v)) for u, v in instance.arcs) == ARCS
    assert instance.demands == {(names[0], names[2]): 2}


def test_a_code_page_is_declared_given_or_warned_of(write):
    polish = FILES["sndlib.xml"].replace("Köln", "Łódź")
    declared = write("a.xml", polish.replace("UTF-8", "ISO-8859-2").encode("iso-8859-2"))
    assert "Łódź" in load_instance(declared).nodes
    bare = write("a.csv", "from,to\nŁódź,Bern\n".encode("cp1250"))
    assert "Łódź" in load_instance(bare, traffic="all-pairs", encoding="cp1250").nodes
    with pytest.warns(InputWarning, match="line 2 is not UTF-8.*--encoding"):
        load_instance(bare, traffic="all-pairs")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("suffix", ["gml", "graphml", "json"])
def test_reads_what_networkx_writes(folder, kind, suffix):
    graph, path = (
        kind([("São Paulo", "A&B"), ("A&B", "c"), ("A&B", "c"), ("c", "São Paulo")]),
        f"g.{suffix}",
    )
    if suffix == "json":
        (folder / path).write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    else:
        getattr(nx, f"write_{suffix}")(graph, path)
    expected = Instance.from_networkx(graph, [])
    assert Counter(load_instance(path, traffic="all-pairs").arcs) == Counter(expected.arcs)


def test_each_kind_of_loss_gets_one_warning_with_a_count(write):
    links = write("l.csv", "from,to\na,b\na,a\nb,b\nc,d\n")
    demands = write("d.csv", "from,to,volume\na,b,2.5\nb,a,0.1\na,c,3\na,a,1\n")
    with pytest.warns(InputWarning) as caught:
        instance = load_instance(links, demands=demands)
    assert sorted(str(warning.message) for warning in caught) == [
        "d.csv: dropped 1 demand from a node to itself",
        "d.csv: rounded 2 volumes up to whole requests",
        "l.csv: 3 requests cannot be served: the pair is unreachable",
        "l.csv: dropped 2 self-loops",
    ]
    assert instance.demands == {("a", "b"): 3, ("b", "a"): 1, ("a", "c"): 3}


def test_repeated_names_stay_separate_nodes(write):
    gml = write("a.gml", FILES["zoo.gml"].replace('"01"', '"Köln"'))
    with pytest.warns(InputWarning, match="2 nodes share a name"):
        instance = load_instance(gml, demands=write("d.csv", "from,to\n7,Köln #9\n"))
    assert instance.requests == (("Köln #7", "Köln #9"),)


def test_unit_divides_exactly(write):
    demands = write("d.csv", "from,to,gbps\nKöln,01,2.1\n")
    instance = load_instance(write("l.csv", FILES["links.csv"]), demands=demands, unit=0.3)
    assert len(instance.requests) == 7


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.net", "3 4\n0 1\n1 0\n", "a.net, line 3: the file ends after 2 of its 4 arcs"),
        ("a.txt", "3 4\n0 1\n1 0\n", "ends after 2 of its 4 arcs"),
        ("a.net", "3 1\n0 3\n", r"a.net, line 2: node 3 is out of range \(0 to 2\)"),
        ("a.net", "3 1\n0 1\n1 2\n", "line 3: there are more arcs"),
        ("a.net", "3 1\n0 x\n", "line 2: expected"),
        ("a.trf", "1\n0 1\n", "found no a.net beside it"),
        ("a.net", "99999999999 1\n", "nodes are more than the limit"),
        ("a.txt", "3 1 99999999999\n0 1\n", "requests are more than the limit"),
        ("a.txt", FILES["sndlib.txt"][:-2], "ends inside its DEMANDS section"),
        ("a.txt", FILES["sndlib.txt"].replace("2.00", "3e6"), "--unit"),
        ("a.txt", FILES["sndlib.txt"].replace("2.00", "1e999999999"), "not a usable number"),
        (
            "a.txt",
            FILES["sndlib.txt"].replace("( Köln 01", "( Koln 01"),
            "line 16.*nearest: 'Köln'",
        ),
        ("a.gml", FILES["zoo.gml"][:-3], "ends before its last"),
        ("a.gml", "graph [ " + "a [ " * 999, "nesting"),
        ("a.xml", "<graphml>" + "<a>" * 999, "nesting"),
        ("a.json", "[" * 99999, "nesting"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY x "y">]><network>&x;</network>', "entities"),
        ("a.xml", FILES["sndlib.xml"][:200], "line 4: broken or truncated XML"),
        ("a.json", '{"nodes": [],\n"nodes": []}', "appears twice"),
        ("a.json", FILES["ours.json"].replace('"format": 1', '"format": 6'), "newer"),
        ("a.csv", "", "empty"),
        ("a.csv", b"\x89PNG\r\n\x1a\n" + bytes(40), "not a text file"),
        ("a.xlsx", b"PK\x03\x04broken", "not a readable .xlsx"),
        ("a.csv", "from,to\n" + "a,b\n" * 300_000, "limit of 200,000 rows"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_files_name_the_cause(write, name, content, message):
    with pytest.raises(InputError, match=message):
        load_instance(write(name, content))


def test_refuses_a_huge_file_unread(folder):
    with (folder / "big.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(InputError, match="bytes are more than the limit"):
        load_instance("big.csv")


LABELS = st.text() | st.integers() | st.tuples(st.integers(), st.text())


@pytest.mark.filterwarnings("ignore:.*unreachable")
@given(tiny_instances(most_count=5), st.lists(LABELS, min_size=5, unique=True), st.text())
def test_writing_then_reading_gives_the_same_instance(folder, numbered, labels, name):
    save_instance(numbered, "instance.trf")
    assert load_instance("instance.trf") == load_instance("instance.net") == numbered
    named = Instance(
        labels,
        [(labels[u], labels[v]) for u, v in numbered.arcs],
        [(labels[s], labels[t]) for s, t in numbered.requests],
        name=name,
        positions={labels[0]: (0.1, -3e9)},
    )
    save_instance(named, "named.json")
    assert load_instance("named.json") == named


RESULT = """{"format": 1, "wavelengths": 2, "status": "optimal", "accepted": 1,
"lightpaths": [{"path": [0, 1], "wavelength": 0}],
"certificate": {"scale": 1, "prices": [[0, 1, 1]]}}"""
ORIGINALS = FILES | {"d.csv": DEMANDS, "m.csv": ";Köln;01\nKöln;0;1,5\n01;;2\n", "r.json": RESULT}
PIECES = b'\0 \xff \xc2\xb2 " [ ] { } ( ) < > , ; . - 0 9 e999 null true [] {} \\ud800 &#0; # NaN'


def damaged(draw, content):
    for _ in range(draw.randint(1, 3)):
        start = draw.randint(0, len(content))
        end = start + draw.choice([0, 1, 1, 2, 3, 6, 20, len(content)])
        pieces = [b"", b"\n", b" ", *PIECES.split()], [draw.randbytes(draw.randint(0, 2))]
        content = content[:start] + draw.choice(draw.choice(pieces)) + content[end:]
    return content


@pytest.mark.parametrize("name", ORIGINALS)
def test_damage_gives_an_instance_or_our_error(write, name):
    links, draw = write("good.csv", FILES["links.csv"]), random.Random(name)
    for _ in range(300):
        assert_is_read_or_refused(write(name, damaged(draw, ORIGINALS[name].encode())), links)


def assert_is_read_or_refused(name, links):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        for source, options in (
            (name, {}),
            (name, {"traffic": "uniform"}),
            (links, {"demands": name}),
        ):
            with suppress(InputError):
                assert load_instance(source, **options).nodes
        with suppress(InputError):
            assert all(isinstance(w, int) for _, w in load_solution(name))


@pytest.mark.parametrize(
    ("name", "start", "node", "count"),
    [
        ("a.gml", "graph [\n", "node [ id 0 ]\n", 10_001),
        ("a.graphml", "<graphml><graph>\n", '<node id="0"/>\n', 10_001),
        ("a.json", '{"nodes": [', '{"id": 0},', 210_001),
    ],
)
def test_too_many_nodes_are_refused_before_the_rest_is_parsed(write, name, start, node, count):
    with pytest.raises(InputError, match="more than the limit"):
        load_instance(write(name, start + node * count))  # the broken end is never reached
