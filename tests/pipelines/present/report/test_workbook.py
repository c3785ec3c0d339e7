import re
import zipfile

import duckdb
import openpyxl
import pytest

from tests.pipelines.present.report.reading_back import recalculated, rows_of, sheet_titled


def test_libreoffice_finds_the_warehouses_values_and_no_error(published, tmp_path):
    path = published.home / "report" / "appendices.xlsx"
    written, saved = (
        openpyxl.load_workbook(path, data_only=values_only) for values_only in (False, True)
    )
    computed = recalculated(path, tmp_path)
    assert not [
        cell
        for sheet in computed
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "e"
    ]
    formulas = [
        cell
        for sheet in written
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert len(formulas) > 150
    for cell in formulas:
        ours, theirs = (
            book[cell.parent.title][cell.coordinate].value for book in (saved, computed)
        )
        assert theirs == pytest.approx(ours, rel=1e-10), cell

    rows = rows_of(sheet_titled(computed, "Academy 2010 history, Life"))
    where = "population = 'Academy 2010 history' AND sector = 'life' ORDER BY year"
    ratios = published.values(f"SELECT total_to_surplus FROM industry_history WHERE {where}")
    assert list(rows["(10) Total DTA / surplus"].values()) == pytest.approx(ratios)
    charges = rows_of(sheet_titled(computed, "Academy 2010 RBC, 2009"))
    assert charges["Implied charge, outside the covariance"]["Life"] == pytest.approx(
        0.1437, abs=5e-5
    )


def test_every_ratio_of_appendices_2_to_5_is_a_live_formula(published):
    book = openpyxl.load_workbook(published.home / "report" / "appendices.xlsx")
    ratios = [
        cell
        for sheet in book
        if sheet.title[:5] in ("App 2", "App 3", "App 4", "App 5")
        for row in sheet.iter_rows()
        for cell in row
        if cell.number_format.endswith("%") and row[0].value != "Tax rate"
    ]
    assert len(ratios) > 120
    assert {cell.data_type for cell in ratios} == {"f"}


def test_a_ratio_of_some_filers_only_is_traced_to_their_own_sums(desk, tmp_path):
    content = "cocode,sector,year,dta_admitted,surplus\n1,life,2024,10,100\n2,life,2024,50,\n3,life,2024,,900\n"
    desk.run(desk.write("partial.csv", content))
    rows = rows_of(
        recalculated(desk.home / "report" / "appendices.xlsx", tmp_path)["App 4 Life history"]
    )
    labels = ("(1) Admitted DTA", "(7) Surplus", "(8) Admitted DTA / surplus", "of which in (1)")
    assert [rows[label][2024] for label in labels] == [60, 1000, 0.1, 2]
    assert rows["(3) Total DTA, of companies that give both parts"][2024] == "–"
    assert rows["Admitted DTA / surplus: bottom, of filers with both"][2024] == 100


def test_the_contents_lead_to_every_sheet_and_each_is_set_up(published):
    path = published.home / "report" / "appendices.xlsx"
    contents, *sheets = book = openpyxl.load_workbook(path)
    links = [
        cell.hyperlink.location.split("!")[0].strip("'") for cell in contents["A"] if cell.hyperlink
    ]
    assert links == [sheet.title for sheet in sheets]
    assert all(sheet.freeze_panes and sheet.print_title_rows for sheet in sheets)
    assert book["Filers"].auto_filter.ref == "A4:S7"
    assert rows_of(book["Filers"])["91642"]["Admitted DTA"] == 457771718
    assert any(name.startswith("xl/charts/") for name in zipfile.ZipFile(path).namelist())


def test_each_sheet_ends_with_sql_that_gives_its_rows(published):
    _, *sheets = openpyxl.load_workbook(published.home / "report" / "appendices.xlsx")
    with duckdb.connect(published.home / "warehouse.duckdb", read_only=True) as plain:
        for sheet in sheets:
            query = sheet.cell(sheet.max_row, 1).value
            assert re.match("SELECT|WITH", query), sheet.title
            # A table of rows stands under four lines of heading, and its filter spans it.
            last = sheet.auto_filter.ref and sheet[sheet.auto_filter.ref][-1][0].row
            listed = last - 4 if last else len(rows_of(sheet).popitem()[1])
            assert len(plain.sql(query).fetchall()) == listed, sheet.title
