import pandas as pd
import pytest

from maxrwa.bench import open_report
from maxrwa.bench.reporting.paper.published import published_cells, published_table_3
from maxrwa.bench.reporting.paper.tables import table_1, table_2, table_3


def as_if_measured(published):
    return published.assign(
        stand_in=False,
        failed=0,
        settings="",
        reference_kind="optimum",
        reference_proof="certificate",
        reference_fault="",
    )


def means(sheet):
    return [
        row[[column.title for column in sheet.columns].index("dev. %")].text for row in sheet.footer
    ]


def test_the_published_cells_give_the_published_means():
    cells = as_if_measured(published_cells().rename(columns={"exact": "reference"}))
    assert len(cells) == 66
    assert means(table_1(cells)) == ["23.34", "14.24", "14.20"]
    assert means(table_2(cells)) == ["19.53", "13.66", "13.34"]
    assert means(table_3(as_if_measured(published_table_3()).assign(best_known=0))) == ["0.66"]


def test_a_deviation_from_a_bound_is_at_most():
    cells = as_if_measured(published_cells().rename(columns={"exact": "reference"}))
    sheet = table_2(cells.assign(reference_kind="upper bound"))
    assert all(row[4].text.startswith("≤") for row in sheet.rows + sheet.footer)


def test_a_reference_without_a_certificate_is_marked():
    cells = as_if_measured(published_cells().rename(columns={"exact": "reference"}))
    assert "HiGHS" not in str(table_2(cells).notes)
    cells.loc[0, "reference_proof"] = "solver"
    sheet = table_2(cells)
    assert "‡ Bound by HiGHS, not by a certificate." in sheet.notes
    assert [row[0].text for row in sheet.rows if any("‡" in cell.marks for cell in row)] == ["ATT2"]


def test_a_quick_run_sets_ours_beside_the_published(cli, folder):
    finished = cli("reproduce", "--instance", "Sun,nobel-us", "--iterations", 50, "--out", "o")
    assert finished.status == 0
    written = {f"table-{n}.{suffix}" for n in range(1, 5) for suffix in ("md", "csv")}
    assert {file.name for file in (folder / "o").iterdir()} == {
        *written,
        "report.html",
        "study.sqlite",
    }
    table = pd.read_csv("o/table-2.csv")
    sun, stand_in = table[~table.stand_in], table[table.stand_in]
    assert list(sun.reference) == list(sun.published_exact) == [264, 502, 722]
    assert list(stand_in.reference) == [189, 333, 442]
    assert stand_in.filter(like="published").isna().all(axis=None)
    assert f"{sun.deviation_pct.iloc[0]:.2f}" in next(
        line
        for line in (folder / "o/table-2.md").read_text().splitlines()
        if "mean of 1 | 10" in line
    )
    stored = open_report("o/study.sqlite")
    assert list(stored.table("table-2").ms_rpt) == pytest.approx(list(table.ms_rpt))
    assert "Ours against the published values" in (folder / "o/report.html").read_text()


def test_a_missing_set_is_explained(cli, empty_cache):
    assert "maxrwa fetch W" in cli("reproduce", "--instance", "ATT").err
