"""Demands as a pandas DataFrame."""

import networkx as nx
import pandas as pd
import pytest

from maxrwa.instances import Demand, InputError, Instance, Mode, load_instance

LINE = nx.path_graph("abc")
LIST = pd.DataFrame({"source": ["a", "c", "a"], "target": ["c", "b", "c"], "count": [2, 4, 1]})
COUNTS = {("a", "c"): 3, ("c", "b"): 4}
FORMS = {
    "list": LIST,
    "other headings": LIST.set_axis([" From", "TO", "Count"], axis=1),
    "other order": LIST[["count", "target", "source"]],
    "filtered": LIST.set_axis([7, 1, 30]),
    "floats": LIST.astype({"count": float}),
    "nullable": LIST.convert_dtypes(),
    "categories": LIST.astype({"source": "category"}),
    "a row a request": LIST.loc[LIST.index.repeat(LIST["count"]), ["source", "target"]],
    "grouped": LIST.groupby(["source", "target"]).sum(),
    "pivoted": LIST.pivot_table("count", "source", "target", "sum"),
    "matrix": pd.DataFrame([[0, 0, 3], [0, 0, 0], [0, 4, 0]], [*"abc"], [*"abc"]),
    "shuffled matrix": pd.DataFrame([[3, 0, 0], [0, 0, 0], [0, 0, 4]], [*"abc"], [*"cab"]),
}


@pytest.fixture
def links(write):
    return write("links.csv", "from,to,km\na,b,100\nb,c,100\n")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_plain_instance(links, form):
    made = Instance.from_networkx(LINE, FORMS[form])
    assert made == Instance.from_networkx(LINE, COUNTS)
    loaded = load_instance(links, demands=FORMS[form])
    assert (loaded.demands, loaded.rules) == (COUNTS, {})


def test_a_series_of_counts_is_taken():
    sizes = FORMS["a row a request"].groupby(["source", "target"]).size()
    assert Instance.from_networkx(LINE, sizes).demands == COUNTS


def test_a_series_adds_up_a_pair_that_it_repeats():
    counts = LIST.set_index(["source", "target"])["count"]
    assert Instance.from_networkx(LINE, counts).demands == COUNTS


@pytest.mark.parametrize("make", [pd.Series, pd.MultiIndex.from_tuples])
def test_pairs_in_a_pandas_container_are_a_list_of_requests(make):
    assert Instance.from_networkx(LINE, make([("a", "c"), ("a", "c")])).demands == {("a", "c"): 2}


def test_numbered_nodes_stay_whole_beside_a_column_of_floats():
    frame = pd.DataFrame({"source": [0, 2], "target": [2, 1], "value": [2.5, 1.0]})
    made = Instance.from_networkx(nx.path_graph(3), frame)
    assert made.demand_list == (Demand(0, 2, value=2.5), Demand(2, 1, value=1))


def test_a_list_of_numbers_with_no_headings_is_not_taken_for_a_matrix(write):
    pairs = pd.DataFrame([(0, 2), (2, 1), (0, 2)])
    loaded = load_instance(write("n.csv", "from,to\n0,1\n1,2\n"), demands=pairs)
    assert sorted(loaded.demands.values()) == [1, 2]
    with pytest.raises(InputError, match="column 0 is not source"):
        Instance.from_networkx(nx.path_graph(3), pairs)


def test_a_matrix_from_read_csv_has_numbers_for_rows_and_text_for_columns(write):
    frame = pd.read_csv(write("m.csv", ",2,1,0\n0,3,0,0\n1,0,0,0\n2,0,4,0\n"), index_col=0)
    assert Instance.from_networkx(nx.path_graph(3), frame).demands == {(0, 2): 3, (2, 1): 4}
    loaded = load_instance(write("n.csv", "from,to\n0,1\n1,2\n"), demands=frame)
    assert loaded.demands == {("0", "2"): 3, ("2", "1"): 4}


def test_values_and_widths_make_demands_and_the_demands_make_a_frame(links):
    frame = LIST.assign(value=[1.5, 2, 3], slots=[2, 3, 1], reach=[500, None, 900])
    instance = load_instance(links, demands=LIST).replace(demands=frame)
    assert instance.demand_list[:2] == (
        Demand("a", "c", 2, 1.5, (Mode(2, 500),)),
        Demand("c", "b", 4, 2, (Mode(3),)),
    )
    assert instance.replace(demands=pd.DataFrame(instance.demand_list)) == instance


def test_loading_reads_a_frame_as_it_would_its_file(links):
    frame = pd.DataFrame({"A end": ["a", "b"], "Z end": ["c", "a"], "Gb/s": [300, 100]})
    frame.to_csv("demands.csv", index=False)
    by_frame, by_file = (load_instance(links, demands=d, unit=100) for d in (frame, "demands.csv"))
    assert by_frame == by_file and by_frame.demands == {("a", "c"): 3, ("b", "a"): 1}


def test_a_network_of_the_catalogue_is_not_passed_off_as_the_papers():
    nodes = load_instance("sun").nodes
    frame = pd.DataFrame({"source": [nodes[0]], "target": [nodes[1]]})
    assert load_instance("sun", demands=frame).name == "sun (other traffic)"


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (LIST.rename(columns={"count": "volume"}), "column 'volume' is not source"),
        (LIST[["source", "count"]], "need the columns source and target"),
        (LIST.assign(to="a"), "two columns for the target"),
        (LIST.assign(count=[1, None, 1]), "row 1 of the demands: its count is missing"),
        (LIST.assign(count=[1, 1, 0.5]), "row 2 of the demands: its count must be a whole"),
        (LIST.assign(count=[2, 1, -1]), "row 2 of the demands: its count must be at least 0"),
        (LIST.assign(target="x"), "unknown node 'x'"),
        (LIST.assign(modes=1, slots=1), "cannot have slots"),
        (FORMS["matrix"] / 2, "must be a whole number, not 1.5"),
        (FORMS["matrix"].rename(index={"c": "x"}), "unknown node 'x'"),
    ],
)
def test_what_is_not_understood_is_refused(frame, fault):
    with pytest.raises(InputError, match=fault):
        Instance.from_networkx(LINE, frame)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"demands": LIST.assign(target=["c", "x", "c"])}, "the DataFrame, line 2: .*'x'"),
        ({"demands": FORMS["matrix"].rename(index={"c": "x"})}, "'x'"),
        ({"demands": LIST, "demands_lines": "1:2"}, "no lines or sheets"),
        ({"demands": LIST, "traffic": "uniform"}, "makes the requests itself"),
        ({"demands": FORMS["grouped"].unstack()}, "several levels of columns"),
        ({"demands": COUNTS}, "a file or a DataFrame here"),
    ],
)
def test_loading_names_the_fault(links, options, fault):
    with pytest.raises(InputError, match=fault):
        load_instance(links, **options)
