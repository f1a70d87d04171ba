"""No cell and no sheet of a workbook is lost without a word."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt

from maxrwa.instances import InputError, InputWarning, load_instance
from support import workbook

LINKS = "from,to\nA,B\nB,C\n"


def matrix(cell):
    return [[None, *"ABC"], ["A", 0, cell, 1], ["B", 1, 0, 0], ["C", 0, 2, 0]]


def rewritten(content, change):
    original, out = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in original.namelist():
            part = original.read(name).decode()
            archive.writestr(name, change(part) if "worksheets/" in name else part)
    return out.getvalue()


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Demands")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            else:
                sheet.write(row, column, xlwt.Formula("1+1") if cell == "=1+1" else cell)
    book.save(out)
    return out.getvalue()


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


WRITERS = {
    "xls": xls,
    "prefixed": lambda rows: rewritten(workbook(x=rows), prefixed),
    "single quotes": lambda rows: rewritten(workbook(x=rows), lambda xml: xml.replace('"', "'")),
    "indented": lambda rows: rewritten(workbook(x=rows), lambda xml: xml.replace("><", ">\n <")),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_errors_and_uncomputed_formulas_are_refused(write, writer):
    def demands(cell):
        file = write("d", WRITERS[writer](matrix(cell)))
        return load_instance(write("l.csv", LINKS), demands=file).demands

    assert demands(2) == {("A", "B"): 2, ("A", "C"): 1, ("B", "A"): 1, ("C", "B"): 2}
    with pytest.raises(InputError, match="C2 has no saved value"):
        demands("=1+1")
    with pytest.raises(InputError, match="line 2: '#N/A' is not a number"):
        demands("#N/A")


def with_hidden(hidden, **sheets):
    book, out = openpyxl.load_workbook(io.BytesIO(workbook(**sheets))), io.BytesIO()
    book[hidden].sheet_state = "hidden"
    book.save(out)
    return out.getvalue()


def test_a_hidden_sheet_is_not_preferred(write):
    def arcs(content, **options):
        return len(load_instance(write("n.xlsx", content), traffic="all-pairs", **options).arcs)

    old, new = [["from", "to"], "AB"], [["from", "to"], "AB", "BC"]
    assert arcs(with_hidden("Links", Links=old, Edges=new)) == 4
    assert arcs(with_hidden("Old", Old=old, New=new)) == 4
    with pytest.raises(InputError, match=r"'Links' \(hidden\), 'New'; pass --sheet"):
        arcs(with_hidden("Links", Links=old, New=new))
    assert arcs(with_hidden("Links", Links=old, New=new), sheet="Links") == 2
    with pytest.warns(InputWarning, match="read the hidden sheet 'Links'"):
        assert arcs(with_hidden("Links", Links=old, Demands=new)) == 2


def test_lines_and_ends_apply_to_a_sheet(write):
    rows = [["Plan"], [], ["Nr", "X", "Y"], [1, *"AB"], [2, *"BC"], [], ["Sum", "=1+1"]]
    found = load_instance(
        write("n", workbook(x=rows)), traffic="all-pairs", ends="X,Y", lines="3:5"
    )
    assert found.arcs[::2] == (("A", "B"), ("B", "C"))
