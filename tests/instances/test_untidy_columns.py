"""Units that do not fit, the questions that are asked, and cells that must not go blank."""

import io

import pytest

from maxrwa.instances import InputError, InputWarning, load_instance, load_solution
from support import SAMPLES, needs_samples

LINKS = "from,to,km\na,b,600\nb,c,600\n"
FORMATS = "name,reach,spectral efficiency\n16QAM,625,4\nQPSK,2500,2\n"
FLEX = {"flex_grid": True}


@pytest.fixture
def read(write):
    def read(demands, formats=None, links=LINKS, **options):
        if formats:
            options["modulations"] = write("m.csv", formats)
        name = "d.csv" if isinstance(demands, str) else "d.xlsx"
        return load_instance(write("l.csv", links), demands=write(name, demands), **options)

    return read


def modes(instance):
    return [tuple(mode) for demand in instance.demand_list for mode in demand.modes]


@pytest.mark.parametrize(
    ("demands", "options", "message"),
    [
        ("from,to,slots,reach (dB)\na,b,3,9", FLEX, r"'reach \(dB\)' has a unit that does not fit"),
        ("from,to,slots,reach (k)\na,b,3,9", FLEX, r"demands:reach \(k\)=reach \(km\)"),
        ("from,to,slots,reach\na,b,3,9 GHz", FLEX, "line 2: '9 GHz' is no reach, in 'reach'"),
        ("from,to,rate (Gbaud)\na,b,64", {"formats": FORMATS}, "does not fit the rate"),
        ("from,to,rate (GB/s)\na,b,64", {"formats": FORMATS}, "does not fit the rate"),
        ("from,to,x (GHz)\na,b,75", {"formats": FORMATS, "rate_column": "3"}, "does not fit"),
        ("from,to,bandwidth (GHz)\na,b,75", {}, "gives widths.*--flex-grid"),
        ("from,to,bandwidth (GHz)\na,b,75", {"formats": FORMATS}, "no Gb/s.*--slots-column"),
        ("from,to,N,M\na,b,8,4", {}, "'M' gives the width"),
        ("from,to,width\na,b,75", FLEX, "--column demands:width=GHz"),
        ("from,to,slots (6.25 GHz)\na,b,4", FLEX, "--slot-width 6.25 if W does too"),
        ("from,to,slots,guard slots\na,b,4,1", FLEX, "'guard slots' gives the width"),
        ("from,to,slots,#\na,b,4,3\na,c,4,3", FLEX, "'#' gives the count"),
        ("from,to,load\na,b,4", FLEX, "'load' gives the width"),
        ("from,to,count,speed\na,b,4,100", {}, "whether 'count' or 'speed' is the count"),
        ("from,to,count (thousands)\na,b,4", {}, "--count-column"),
        ("from,to,count\na,b,4\na,c,400G", {}, "line 3: '400G' is no count"),
        (
            "id,from,to,slots\nS1,a,b,\nS2,a,c,3",
            FLEX,
            r"line 2 \(id 'S1'\): .* no width, in 'slots'",
        ),
        ("id,from,to\nS1,a,b\nS2,a,x", {}, r"line 3 \(id 'S2'\): .* unknown node 'x'"),
        (
            "id,from,to,Gb/s\nS1,a,b,0\nS2,a,b,9",
            {"formats": "Gb/s,slots,reach\n400,6,900"},
            r"d.csv, line 2 \(id 'S1'\): .* has no Gb/s above 0",
        ),
        ("from,to,Gb/s\na,b,1", {"formats": "Gb/s,reach\n400,900"}, "no column gives the width"),
        ("from,to,Gb/s\na,b,1", {"formats": "Gb/s,SE,reach\n400,4,900"}, "modulations:Gb/s=ignore"),
        ("from,to,Gb/s\na,b,1", {"formats": "SE,how far\n4,900"}, "'how far' gives the reach"),
        ("from,to,Gb/s\na,b,1", {"formats": "name,SE,reach\nQ,4,\nP,2,9"}, r"line 2 \(id 'Q'\)"),
        ("from,to\na,b", {"column": "x"}, "--column takes HEADING=MEANING"),
        ("from,to\na,b", {"column": "x=count"}, "fits no table that was read"),
        ("from,to,n\na,b,2", {"column": "demands:m=count"}, "no single column is 'm'"),
        ("from,to,n\na,b,2", {"column": "demands:n=reach (GHz)"}, "can be count, width, reach"),
        ("from,to,km\na,b,2", {"column": "km=ignore"}, "start it with links: or demands:"),
        ("from,to\na,b", {"links": "from,to,km,miles\na,b,9,9", "reach": 5}, "'miles' gives"),
    ],
)
@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
def test_a_refusal_names_its_column_and_its_row(read, demands, options, message):
    with pytest.raises(InputError, match=message):
        read(demands, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("demands", "options", "expected"),
    [
        ("from,to,slots (6.25 GHz)\na,b,4", FLEX | {"slot_width": 6.25}, [(4, None)]),
        ("from,to,slots (6.25 GHz)\na,b,5", FLEX | {"slot_width": 12.5}, [(3, None)]),
        ("from,to,slots,spacing (GHz)\na,b,4,50", FLEX, [(4, None)]),
        ("from,to,slots,spacing\na,b,4,50e9\na,c,3,37.5e9", FLEX, [(4, None), (3, None)]),
        ("from,to,size,reach\na,b,50 GHz,500 mi", FLEX, [(4, 804.672)]),
        ("from,to,x,y\na,b,50,0.7", {"column": {"x": "GHz", "y": "reach (1000 km)"}}, [(4, 700)]),
        ("a,b,3,700", {"column": ["demands:3=slots", "demands:4=reach"]}, [(3, 700)]),
        ("from,to,slots,note,reach\na,b,3,50% safe,700", FLEX, [(3, 700)]),
        ("from,to,slots,note,reach\na,b,3,old # kept,700", FLEX, [(3, 700)]),
        ("from,to,slots,note,reach\na,b,3,# urgent,700 # km", FLEX, [(3, 700)]),
        ('from to slots note reach\na b 3 "# one" 700', FLEX, [(3, 700)]),
        ("from to slots note reach\na b 3 #12 700", FLEX, [(3, 700)]),
        ("from,to,slots,reach\na,b,3,700 # far, and wide", FLEX, [(3, 700)]),
        (
            "from,to,Gb/s\na,b,133.33333333333334",
            {"formats": "SE,reach\n2.6666666666666665,700"},
            [(4, 700)],
        ),
        (
            "from,to,Gb/s\na,b,100",
            {
                "formats": "QPSK 700 2\nBPSK 900 1",
                "column": ["modulations:2=reach", "modulations:3=efficiency"],
            },
            [(4, 700), (8, 900)],
        ),
    ],
)
def test_it_is_read_with_no_word(read, demands, options, expected):
    assert modes(read(demands, **options)) == expected


def test_a_computed_value_is_rounded_with_a_warning(read):
    with pytest.warns(
        InputWarning, match=r"rounded 2 computed values, such as 33.3+6? to 33.3333$"
    ):
        instance = read(f"from,to,p\na,b,{100 / 3}\nb,c,{2**0.5}\na,c,0.125", value_column="p")
    assert [demand.value for demand in instance.demand_list] == [33.3333, 1.41421, 0.125]


def test_a_computed_count_is_not_rounded_up(read):
    assert len(read(f"from,to,count\na,b,{0.1 * 3 * 10}").requests) == 3


def merged(suffix, rows, *ranges):
    """A workbook. Each range is (first row, last row, first column, last column), from 0."""
    out = io.BytesIO()
    if suffix == "xls":
        import xlwt

        book = xlwt.Workbook()
        sheet = book.add_sheet("Demands", cell_overwrite_ok=True)
        for top, bottom, left, right in ranges:
            sheet.merge(top, bottom, left, right)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell is not None:
                    sheet.write(r, c, cell)
    else:
        import openpyxl

        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for top, bottom, left, right in ranges:
            book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_merged_cell_holds_for_each_of_its_rows(read, suffix):
    rows = [
        ["Services", None, None, None],
        ["from", "to", "slots", "reach"],
        [None, None, None, "(mi)"],
        ["a", "b", 2, 1000],
        [None, "c", 3, None],
        [None, None, None, None],
        ["b", "c", 4, None],
    ]
    header = [(1, 2, column, column) for column in range(3)]
    book = merged(suffix, rows, (0, 0, 0, 3), *header, (3, 4, 0, 0), (3, 5, 3, 3))
    instance = read(book, flex_grid=True)
    assert list(instance.demands) == [("a", "b"), ("a", "c"), ("b", "c")]
    assert modes(instance) == [(2, 1609.344), (3, 1609.344), (4, None)]


@pytest.mark.parametrize(
    "extent", ['"width": 3', '"num_slots": 3', '"last_slot": 4', '"spacing_ghz": 37.5']
)
def test_a_lit_width_is_found_under_any_key_of_json(read, write, extent):
    lightpath = f'{{"path": ["a", "b"], "first_slot": 2, {extent}, "osnr": 20}}'
    plan = write("p.json", f'{{"rules": {{}}, "lightpaths": [{lightpath}]}}')
    assert [slot for *_, slot in read("from,to,slots\na,b,1", lit=plan, **FLEX).lit] == [2, 3, 4]


def test_a_key_that_could_be_a_width_is_asked_about(read, write):
    plan = write("p.json", '{"lightpaths": [{"path": ["a", "b"], "wavelength": 0, "m": 2}]}')
    with pytest.raises(InputError, match=r"p\.json: .*--column lit:m=width"):
        read("from,to,slots\na,b,1", lit=plan, **FLEX)
    assert load_solution(plan, column={"m": "slots"}).lightpaths[0].slots == 2


def test_a_last_slot_that_disagrees_with_the_width_gets_a_warning(write):
    with pytest.warns(InputWarning, match="on line 2, 'last slot' does not go with the width"):
        (only,) = load_solution(write("p.csv", "path,first slot,slots,last slot\na > b,0,2,5\n"))
    assert only.slots == 2


def test_a_width_in_ghz_is_one_wavelength_on_a_fixed_grid(cli, write):
    plan = write("p.csv", "path,wavelength,spacing (GHz)\na > b,0,50\n")
    done = cli("verify", write("l.csv", LINKS), plan, "--traffic", "all-pairs", "-w", 1)
    assert done.status == 0 and "p.csv: ignored 'spacing (GHz)'" in done.err


@pytest.mark.parametrize("command", ["solve", "bench"])
def test_a_w_other_than_the_files_own_gets_a_warning(cli, write, command):
    links = write("l.csv", "from,to,slices\na,b,9\nb,c,9\n")
    line = command, links, "--traffic", "all-pairs", "--method", "ksp-ff", "-w"
    assert "each link 9 channels, but -w is 4" in cli(*line, 4).err
    assert "warning" not in cli(*line, 9).err


@needs_samples
def test_gnpy_services_say_what_is_not_read():
    mesh = SAMPLES / "gnpy" / "meshTopologyExampleV2"
    with pytest.warns(InputWarning) as caught:
        load_instance(f"{mesh}.json", demands=f"{mesh}_services.json", unit=100)
    assert any("spacing and its carriers are not read" in str(each.message) for each in caught)


def test_with_its_count_column_named_a_fixed_grid_only_warns_of_widths(read):
    with pytest.warns(InputWarning, match="read with no widths or reaches, though 'slots'"):
        assert read("from,to,slots\na,b,3", count_column="none").rules == {}


def test_a_result_with_keys_of_its_own_is_still_judged_by_the_verifier(cli, write):
    lightpath = '{"path": ["a", "b"], "wavelength": -1, "lambda": 1550.1, "slot": 7, "id": 1}'
    plan = write("p.json", f'{{"lightpaths": [{lightpath}]}}')
    done = cli("verify", write("l.csv", LINKS), plan, "--traffic", "all-pairs", "-w", 1)
    assert done.status == 1 and "1 violation" in done.out and "outside 0 to 0" in done.out
    assert "ignored 'lambda', 'slot' and 'id'" in done.err
