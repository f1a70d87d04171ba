"""Random networks and demands, written in every layout: read exactly or refused, never misread."""

import random
import re
import warnings
from collections import Counter
from itertools import combinations, permutations, product
from typing import NamedTuple

import networkx as nx
import pytest

from maxrwa.instances import InputError, InputWarning, Instance, load_instance, save_instance

SEPARATORS = [",", ";", "\t", " ", "  ", ", ", "|"]
CITIES = "Oslo Köln Bern Wien Lyon Graz Riga Pisa Cork Gent Nice Bari Linz Brno".split()  # noqa: SIM905
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]
FILES_A_LAYOUT = 150


def random_links(draw, nodes, is_tree=False):
    """Connected, in any order and orientation."""
    order = draw.sample(range(nodes), nodes)
    links = {frozenset((order[i], draw.choice(order[:i]))) for i in range(1, nodes)}
    others = list(combinations(range(nodes), 2))
    chords = 0 if is_tree else draw.randint(0, min(nodes, len(others)))
    links |= set(map(frozenset, draw.sample(others, chords)))
    links = sorted(map(sorted, links))
    if draw.random() < 0.5:
        links = [draw.sample(link, 2) for link in draw.sample(links, len(links))]
    return [tuple(link) for link in links]


def matrix_rows(names, entry, labels):
    rows = [[entry(i, j) for j in range(len(names))] for i in range(len(names))]
    if labels in ("rows", "both", "no corner"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    top = {"columns": [names], "no corner": [names], "both": [["", *names]]}
    return top.get(labels, []) + rows


def network_rows(draw, layout, names, links, separator):
    km = {frozenset(link): draw.randint(20, 2000) for link in links}
    with_km = draw.random() < 0.5

    def row(u, v):
        return [names[u], names[v], *[km[frozenset((u, v))]] * with_km]

    if "matrix" in layout:
        none = draw.choice([0, -1, "inf", *[""] * bool(separator.strip(" "))])
        half = draw.choice([None, None, "upper", "lower"])

        def entry(i, j):
            is_kept = frozenset((i, j)) in km and half != ("lower" if i < j else "upper")
            return (km[frozenset((i, j))] if with_km else 1) if is_kept else 0 if i == j else none

        labels = draw.choice(["rows", "columns", "both", "no corner"]) if "named" in layout else ""
        return [[len(names)]] * (draw.random() < 0.3) + matrix_rows(names, entry, labels)
    rows = [row(*link) for link in links]
    if "both ways" in layout:
        rows += [row(v, u) for u, v in links]
    if layout == "ids" and len(rows) > 1:  # one row cannot show that its ids count up
        rows = [[number, *cells] for number, cells in enumerate(rows, draw.randint(0, 1))]
    header = draw.choice([["source", "target"], ["From", "To"], ["src", "dst"]]) + ["km"] * with_km
    return {"header": [header], "counts": [[len(names), len(rows)]]}.get(
        layout.split()[0], []
    ) + rows


def demand_rows(draw, layout, names, demands):
    if "matrix" in layout:
        labels = draw.choice(["columns", "both", "no corner"]) if "named" in layout else ""
        return matrix_rows(names, lambda i, j: demands.get((i, j), 0), labels)
    rows = [[names[s], names[t], count] for (s, t), count in demands.items()]
    header = ["source", "target", draw.choice(["count", "demand", "requests"])]
    if draw.random() < 0.5:
        rows, header = [row[:2] for row in rows for _ in range(row[2])], header[:2]
    if "ids" in layout and len(rows) > 1:
        rows = [[number, *cells] for number, cells in enumerate(rows, 1)]
        header = [draw.choice(["id", "No."]), *header]
    return {"header": [header], "counts": [[len(rows)]]}.get(layout.split()[0], []) + rows


def as_file(draw, write, name, rows, separator):
    lines = [separator.join(map(str, row)) for row in rows]
    if mark := draw.choice(["", "", "#", "# ", "% ", "// "]):
        for text in ("made in 2024, by hand", "1 2 3", "was: 4,5"):
            lines.insert(draw.randint(0, len(lines)), mark + text)
    ending = draw.choice(["\n", "\r\n"])
    return write(name, (ending.join(lines) + ending).encode(draw.choice(ENCODINGS)))


def draws(*layouts):
    for layout, seed in product(layouts, range(FILES_A_LAYOUT)):
        draw = random.Random(f"{layout} {seed}")
        nodes = draw.choice([2, 3, 3, 4, 4, 5, 6, 6, 7, 8, 9, 11, 14])
        is_numbered = "matrix" in layout and "named" not in layout
        first = draw.choice([0, 1] if is_numbered or draw.random() < 0.6 else [None])
        names = CITIES[:nodes] if first is None else list(range(first, first + nodes))
        yield layout, draw, names, random_links(draw, nodes), draw.choice(SEPARATORS)


def loaded(*arguments, **options):
    """The instance, or None if it was refused."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return load_instance(*arguments, **options)
        except InputError:
            return None


def assert_mostly_read(outcomes):
    larger = [was_read for nodes, was_read in outcomes if nodes >= 6]
    assert sum(larger) >= 0.95 * len(larger)


def test_networks(write):
    outcomes = []
    lists = "plain", "header", "counts", "ids", "plain both ways", "counts both ways"
    for layout, draw, names, links, separator in draws(*lists, "matrix", "named matrix"):
        rows = network_rows(draw, layout, names, links, separator)
        file = as_file(draw, write, draw.choice(["n.txt", "n.csv", "n"]), rows, separator)
        instance = loaded(file, traffic="all-pairs")
        outcomes.append((len(names), instance is not None))
        if instance:
            names = range(len(names)) if layout == "matrix" else names
            arcs = [(str(names[u]), str(names[v])) for link in links for u, v in (link, link[::-1])]
            found = Counter((str(u), str(v)) for u, v in instance.arcs)
            assert (found, len(instance.nodes)) == (Counter(arcs), len(names)), rows
    assert_mostly_read(outcomes)


class Untidy(NamedTuple):
    text: str
    arcs: Counter
    settling: dict  # the options that say outright how to read it
    has_tail: bool


def untidy_list(seed):
    """A link list as a planner might type it."""
    draw = random.Random(seed)
    nodes, first = draw.choice([4, 5, 6, 7, 8, 9, 11, 14]), draw.choice([0, 1, None])
    names = CITIES[:nodes] if first is None else list(range(first, first + nodes))
    links = random_links(draw, nodes, is_tree=draw.random() < 0.3)
    if draw.random() < 0.15:  # each node with its parent, so that the first column counts up
        links = [(node, draw.randrange(node)) for node in range(1, nodes)]
    before = {
        "Nr": lambda row: row + 1,
        "Kabel": lambda row: f"L{row + 1}",
        "PortA": lambda row: 21 + row,
        "Ring": lambda row: draw.randint(1, 3),
        "Region": lambda row: draw.choice(["North", "South"]),
    }
    titles = draw.sample(list(before), draw.choice([0, 0, 0, 1, 1, 2]))
    longest = draw.choice([0, 3, 9, 2000])
    rows = [
        [*(before[title](row) for title in titles), names[u], names[v]]
        + [draw.randint(1, longest) for _ in range(bool(longest))]
        for row, (u, v) in enumerate(links)
    ]
    ends = draw.choice([None, ["from", "to"], ["OfficeA", "OfficeB"], ["Anfang", "Schluss"]])
    rows = [[*titles, *ends, *["km"] * bool(longest)], *rows] if ends else rows
    places = [[name, f"{draw.uniform(5, 15):.1f}", f"{draw.uniform(45, 55):.1f}"] for name in names]
    demands = [[*draw.sample(names, 2), draw.randint(1, 9)] for _ in range(nodes)]
    tails = [
        [["Total", *[""] * len(titles), len(links), 4711][: len(rows[0])]],
        [["Total", 4711]],
        places,
        [["site", "x", "y"], *places],
        [["source", "target", "count"], *demands],
        [["Demands"], *demands],
    ]
    tail = [[]] * draw.randint(0, 1) + draw.choice(tails) if draw.random() < 0.4 else []
    separator = draw.choice(SEPARATORS)
    text = "".join(separator.join(map(str, row)) + "\n" for row in rows + tail)
    arcs = Counter((str(names[u]), str(names[v])) for link in links for u, v in (link, link[::-1]))
    settling = {"ends": f"{len(titles) + 1},{len(titles) + 2}", "lines": f"1:{len(rows)}"}
    return Untidy(text, arcs, settling | {"header": bool(ends)}, bool(tail))


def outcomes_of(file, **options):
    """Its fibres, or those that each piece of advice in its refusal leads to."""
    try:
        return [Counter(load_instance(file, traffic="all-pairs", **options).arcs)]
    except InputError as error:
        advice = re.findall(r"--(ends|lines|layout) (\d+[,:]\d*|links|counts)", str(error))
        advice += [("header", True), ("header", False)] * ("--header or" in str(error))
        advice = [(name, value) for name, value in advice if name not in options]
        return [each for n, value in advice for each in outcomes_of(file, **options, **{n: value})]


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
def test_untidy_lists_are_never_misread_and_advice_is_right(write):
    was_read = []
    for table in map(untidy_list, range(1500)):
        file = write("n.txt", table.text)
        instance = loaded(file, traffic="all-pairs")
        assert instance is None or Counter(instance.arcs) == table.arcs, table.text
        advised = [] if instance else outcomes_of(file)
        assert not advised or table.arcs in advised, table.text
        assert outcomes_of(file, **table.settling) == [table.arcs], table.text
        was_read += [instance is not None] * (not table.has_tail)
    assert sum(was_read) >= 0.75 * len(was_read)


def test_demands(write):
    outcomes = []
    lists = "plain", "header", "header ids", "ids", "counts"
    for layout, draw, names, links, separator in draws(*lists, "matrix", "named matrix"):
        write("n.csv", "from,to\n" + "".join(f"{names[u]},{names[v]}\n" for u, v in links))
        pairs = list(permutations(range(len(names)), 2))
        most = draw.choice([1, 3, 40])
        demands = {
            p: draw.randint(1, most) for p in draw.sample(pairs, draw.randint(1, len(pairs)))
        }
        rows = demand_rows(draw, layout, names, demands)
        instance = loaded("n.csv", demands=as_file(draw, write, "d.txt", rows, separator))
        outcomes.append((len(names), instance is not None))
        expected = {(str(names[s]), str(names[t])): count for (s, t), count in demands.items()}
        assert instance is None or instance.demands == expected, rows
    assert_mostly_read(outcomes)


LINKS = {"layout": "links"}


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@pytest.mark.parametrize(
    ("content", "message", "settling", "arcs"),
    [
        ("3 2\n1 2\n1 3\n", "--layout counts.*--layout links", LINKS, 6),
        ("3 2\n1 2\n1 3\n", "--layout counts.*--layout links", {"layout": "counts"}, 4),
        ("14 21\n0 1\n1 2\n", "ends after 2 of its 21", LINKS, 6),
        ("a,b\nb,a\nb,c\n", "--directed or --undirected", {"directed": True}, 3),
        ("0 1 2\n1 0 7\n2 7 0\n", "--header.*--no-header", {"header": True}, 2),
        ("0 9 999\n9 0 8\n999 8 0\n", "'999' seems to stand for no link", {"layout": "matrix"}, 6),
        ("1 2 4\n2 3 1\n3 4 2\n4 1 3\n", "neighbours|--layout", LINKS, 8),
        ("1 2\n2 3 4\n3 1\n", "--layout links", LINKS, 6),
        ("New York Boston\nBoston York\nYork Salem\n", "unlike the others", LINKS, 6),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(write, content, message, settling, arcs):
    with pytest.raises(InputError, match=message):
        load_instance(write("n.txt", content), traffic="all-pairs")
    assert len(load_instance("n.txt", traffic="all-pairs", **settling).arcs) == arcs


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("N = 4;\nArcs = {<1,2>, <2,3>};\n", "OPL"),
        ("graph g {\n a -- b;\n}\n", "Graphviz"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ('{"routers": [], "cables": []}', "JSON.*routers"),
        ("[[0, 1], [1, 0]]", "JSON"),
        ("<topology><a/></topology>", "XML.*topology"),
        ("(1,2)\n(2,3)\n(3,1)\n", "code"),
    ],
)
def test_another_format_is_named_with_what_is_read(write, content, kind):
    with pytest.raises(InputError, match=f"{kind}.*maxrwa reads"):
        load_instance(write("n.dat", content), traffic="all-pairs", header=False)


def test_a_matrix_with_text_on_its_diagonal_is_never_a_link_list(write):
    matrix = ",A,B,C,D\nA,{},80,0,70\nB,80,0,95,0\nC,0,95,0,60\nD,70,0,60,0\n"
    assert len(load_instance(write("m.csv", matrix.format("n/a")), traffic="all-pairs").arcs) == 8
    with pytest.raises(InputError, match="its diagonal is not empty"):
        load_instance(write("m.csv", matrix.format("#DIV/0!")), traffic="all-pairs")


def test_names_with_their_values_are_no_links(write):
    with pytest.raises(InputError, match="pair a name with a number"):
        load_instance(write("t.csv", "to,km\nBonn,290\nUlm,160\nBonn,300\n"), traffic="all-pairs")


def test_a_name_with_a_stray_full_stop_is_warned_of(write):
    with pytest.warns(InputWarning, match="differ only in case or form"):
        load_instance(write("t.csv", "from,to\nBonn,Ulm\nUlm,Bonn.\n"), traffic="all-pairs")


def test_demands_say_where_a_bare_matrix_counts_from(write):
    write("m.txt", "0 1 0\n1 0 1\n0 1 0\n")
    assert load_instance("m.txt", demands=write("d", "from,to\n1,3\n")).nodes == (1, 2, 3)
    assert load_instance("m.txt", demands=write("d", "from,to\n0,2\n")).nodes == (0, 1, 2)
    with pytest.raises(InputError, match="--first-node"):
        load_instance("m.txt", demands=write("d", "from,to\n1,2\n"))
    assert load_instance("m.txt", demands="d", first_node=1).nodes == (1, 2, 3)


def test_a_column_that_could_matter_is_warned_of(write):
    with pytest.warns(UserWarning, match="ignored 'capacity'"):
        load_instance(write("a.csv", "from,to,capacity\na,b,40\n"), traffic="all-pairs")
    with pytest.warns(UserWarning, match="--fibres-column 3"):
        load_instance(write("a.txt", "a b 2\nb c 1\n"), traffic="all-pairs")
    assert len(load_instance("a.txt", traffic="all-pairs", fibres_column="3").arcs) == 6


def test_lengths_are_kept_and_leave_the_fingerprint_alone(write):
    plain = load_instance(write("a.csv", "from,to\na,b\nb,c\n"), traffic="all-pairs")
    write("b.csv", "from;to;Length (m)\na;b;80500\nb;c;\n")
    measured = load_instance("b.csv", traffic="all-pairs")
    assert (measured.lengths, measured.fingerprint) == ((80.5, 80.5, None, None), plain.fingerprint)
    save_instance(measured, "b.json")
    assert load_instance("b.json") == measured
    for simple in (False, True):
        again = Instance.from_networkx(measured.to_networkx(simple=simple), measured.demands)
        assert (again.arcs, again.lengths) == (measured.arcs, measured.lengths)
    nx.write_edgelist(nx.Graph([("a", "b", {"length": 7.5})]), "c.txt")
    assert load_instance("c.txt", traffic="all-pairs").lengths == (7.5, 7.5)
