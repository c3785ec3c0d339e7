"""The check on the figures' units, the template, our own exports, and files that are now read differently."""

import json

import openpyxl
import pytest

from pipelines.ingest.intake import parallel
from pipelines.ingest.intake.records import records
from pipelines.ingest.kinds import FILINGS
from pipelines.ingest.reading import Unreadable
from tests.making import CLEAN, loaded
from transforms.unit_gaps import FAR_OFF, unit_gaps

HEADER = "cocode,year,sector,surplus,tac,acl\n"


def far_off(*files):
    gaps = unit_gaps(records(loaded(*(HEADER + rows for rows in files)), FILINGS))
    return [
        message for times, message in gaps.select("times", "message").rows() if times >= FAR_OFF
    ]


@pytest.mark.parametrize(("times", "found"), [(299, 0), (301, 1), (1 / 301, 1)])
@pytest.mark.parametrize("year", [2019, 2024])
def test_a_load_far_off_the_same_filers_other_year_or_load_is_named(times, found, year):
    messages = far_off(
        "7,2024,pc,9000,9000,900\n", f"7,{year},pc,{9000 * times},{9000 * times},{900 * times}\n"
    )
    assert [message[:24] for message in messages] == ["CHECK THE UNITS of 2.csv"] * found


def test_a_column_far_off_the_others_is_named_even_from_another_file():
    (message,) = far_off("7,2024,pc,9000000,,\n", "7,2024,pc,,9000,900\n")
    assert "2.csv. Its amounts for 2024 (TAC, ACL) are about" in message


def test_the_run_and_the_report_lead_with_it(started):
    out = started.run(started.write("k.csv", HEADER + "777,2025,pc,2500,2500,600\n")).out
    assert "CHECK THE UNITS of k.csv" in out
    page = (started.home / "report" / "report.html").read_text("utf-8")
    assert page.index("CHECK THE UNITS of k.csv") < page.index("<section")


def test_a_filled_template_loads_with_no_warning_and_is_never_overwritten(desk):
    path = desk.folder / "mine.xlsx"
    assert desk("template", path).code == 0
    book = openpyxl.load_workbook(path)
    sheet, typed = book["Filings"], {"cocode": "7", "year": 2024, "sector": "pc", "surplus": 2.5}
    for cell in sheet[3]:
        sheet.cell(4, cell.column, typed.get(cell.value))
    sheet["A1"] = "Amounts in thousands"
    book.save(path)
    assert "Warning" not in desk.run(path).err
    assert desk.values("SELECT surplus FROM filings") == [2500]
    assert desk("template", path).code == 1


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_our_own_exports_load_again_without_a_warning(desk, cli, suffix):
    owners = desk.write("o.csv", "cocode,year,parent_cocode,share\n777,2024,40001,0.5\n")
    parts = desk.write(
        "p.csv", "cocode,year,side,character,component,amount\n777,2024,asset,capital,pension,5\n"
    )
    desk.run(desk.write("a.csv", CLEAN.replace("NA Care", "=Care")), owners, parts)
    for view, original in (
        ("filings", desk.folder / "a.csv"),
        ("ownership", owners),
        ("dta_components", parts),
    ):
        path = desk.folder / f"{view}.{suffix}"
        assert desk("sql", view, "--output", path).code == 0
        again = cli("check", path, "--format", "json")
        assert (again.code, "Warning" in again.err) == (0, False), again.err
        first = json.loads(cli("check", original, "--format", "json").out)
        for before, now in zip(first, json.loads(again.out), strict=True):
            assert all(now[name] == before[name] for name in before.keys() - {"file", "place"})


def as_a_new_version(desk, monkeypatch, edit_source, read):
    monkeypatch.setattr(parallel, "read_file", read)
    edit_source("pipelines/ingest/formats.py")
    return desk.run()


def test_an_archived_file_that_is_now_read_differently_is_named(started, monkeypatch, edit_source):
    read = parallel.read_file
    done = as_a_new_version(
        started,
        monkeypatch,
        edit_source,
        lambda name, data, *others: read(name, data.replace(b"80000", b"8000"), *others),
    )
    assert "clean.csv: this version reads the archived file differently" in done.out
    moved = "SELECT through FROM changes WHERE table_name = 'filings'"
    assert started.values(moved) == ["reading load 1 (clean.csv) again"]


def test_an_archived_file_that_would_now_be_refused_stays_loaded_with_a_finding(
    started, monkeypatch, edit_source
):
    def refuse(*_):
        raise Unreadable("its unit is in doubt.")

    before = started.rows("FROM filings")
    assert "its unit is in doubt" in as_a_new_version(started, monkeypatch, edit_source, refuse).err
    assert started("rebuild").code == 0
    assert started.rows("FROM filings") == before
    assert started.values("SELECT check_name FROM findings") == ["archived_file_is_still_readable"]
