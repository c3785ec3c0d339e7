"""Scans of drawn statements. The expected figures are those that were drawn."""

import io
import os
import subprocess
import sys

import pypdfium2
import pytest

from benchmarks.scanning import pictures, scanned
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement import recognition
from tests.making import ROOT
from tests.pipelines.ingest.statement import drawn_statement as drawn
from tests.pipelines.ingest.statement.drawn_statement import Sheet, draw, statement
from tests.pipelines.ingest.statement.drawn_statement_reading import (
    LAST_YEAR,
    THIS_YEAR,
    Read,
    without,
)

NOTE = ("gross_dta", "valuation_allowance", "dtl_", "filed_")


def scan(sheets, dpi=250, turn=0):
    pages = pictures(draw(sheets), None, dpi)
    return scanned(
        [
            page.crop((0, 0, page.width * drawn.WIDTH // drawn.HEIGHT, page.height))
            for page in pages
        ],
        dpi,
        turn=turn,
    )


def with_scans(sheets, *indexes, **how):
    """Only these pages are pictures."""
    text, made = pypdfium2.PdfDocument(draw(sheets)), pypdfium2.PdfDocument.new()
    for index, sheet in enumerate(sheets):
        source = pypdfium2.PdfDocument(scan([sheet], **how)) if index in indexes else text
        made.import_pages(source, [0 if index in indexes else index])
    made.save(file := io.BytesIO())
    return file.getvalue()


def assets():
    sheet = Sheet("ASSETS").columns(4, 72).head("", "Current Year", "", "Prior Year").numbered(4)
    sheet.line("1. Bonds (Schedule D)", 94_236_000, 0, 94_236_000, 87_300_000)
    sheet.line("18.2 Net deferred tax asset", 5_200_000, 1_100_000, 4_100_000, 3_700_000)
    sheet.line("20. Electronic data processing equipment", 64_000, 0, 64_000, 0)
    return sheet.line("28. Total (Lines 26 and 27)", 99_500_000, 1_100_000, 98_400_000, 91_000_000)


def liabilities():
    sheet = (
        Sheet("LIABILITIES, SURPLUS AND OTHER FUNDS").numbered(2).head("Current Year", "Prior Year")
    )
    sheet.line("1. Aggregate reserve for life contracts", 65_400_000, 61_000_000)
    sheet.line("15.2 Net deferred tax liability", 0, 0)
    sheet.line("24.01 Asset valuation reserve (AVR, Line 16, Col. 7)", 2_000_000, 1_500_000)
    sheet.line("28. Total liabilities (Lines 26 and 27)", 67_400_000, 62_500_000)
    sheet.line("29. Common capital stock", 2_500_000, 2_500_000)
    sheet.line("38. Totals of Lines 29, 30 and 37", 31_000_000, 28_500_000)
    return sheet.line(
        "39. Totals of Lines 28 and 38 (Page 2, Line 28, Col. 3)", 98_400_000, 91_000_000
    )


def operations():
    sheet = drawn.operations()
    sheet.line("54. Net change in capital and surplus for the year", 2_180_055, 2_410_066)
    return sheet.line("55. Capital and surplus, December 31, current year", 31_000_000, 28_500_000)


def summed(**changed):
    return statement(
        **{"assets": assets(), "liabilities": liabilities(), "operations": operations()} | changed
    )


@pytest.fixture
def no_recognition(monkeypatch):
    monkeypatch.setattr(recognition, "is_installed", lambda: False)


def test_a_whole_scan_gives_every_figure_and_asks_for_a_look_at_those_without_a_sum():
    read = Read(scan(summed()))
    assert (read.amounts(0), read.amounts(1)) == (THIS_YEAR, LAST_YEAR)
    assert (read.filer["cocode"], read.filer["year"], read.filer["state"]) == ("04321", 2023, "OH")
    assert read.records["recognised"].all()
    ratios, five_year = (finding for finding in read.findings if finding.startswith("page"))
    assert (
        ratios.startswith("page 5: look at these")
        and "the horizon and the limit for 2023, 2022" in ratios
    )
    assert five_year.startswith("page 6: look at these") and "control level for 2023" in five_year


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_a_turned_page_is_read(turn):
    read = Read(with_scans(summed(), 2, turn=turn))
    read.assert_as_usual()
    assert read.records.filter("recognised")["place"].unique().to_list() == ["page 3"]


@pytest.mark.parametrize(
    ("index", "printed", "altered", "lost"),
    [
        (1, "3,700,000", "3,800,000", [(), ("dta_admitted", "edp", "dta_nonadmitted")]),
        (2, "1,500,000", "1,600,000", [(), ("avr", "net_dtl")]),
        (3, "(420,000)", "(428,000)", [("unrealized_change",), ()]),
        (4, "4,025,400", "4,025,900", [("filed_surplus_limit",), ("filed_surplus_limit",)]),
    ],
)
def test_one_altered_digit_in_a_picture_is_caught(index, printed, altered, lost):
    sheets = summed()
    sheets[index].misprint(printed, altered)
    read = Read(with_scans(sheets, index))
    assert [read.amounts(0), read.amounts(1)] == [
        without(THIS_YEAR, *lost[0]),
        without(LAST_YEAR, *lost[1]),
    ]
    assert any(
        "nothing confirms them" in finding or "add up" in finding for finding in read.findings
    )


def test_an_altered_surplus_gives_way_to_its_second_printing():
    read = Read(
        with_scans(summed(liabilities=liabilities().misprint("31,000,000", "37,000,000")), 2)
    )
    assert read.amounts()["surplus"] == 31_000_000
    assert "surplus for 2023" in read.findings[0]


def test_a_recognised_blank_is_not_zero_without_a_sum():
    read = Read(with_scans(statement(), 2))
    assert "net_dtl" not in read.amounts()


def test_a_scan_of_the_note_alone_asks_for_all_its_options_at_once():
    pages = scan([drawn.note9()])
    with pytest.raises(Unreadable, match="Pass --cocode and --sector"):
        Read(pages)
    amounts = Read(pages, cocode="4321", sector="life").amounts()
    assert {name: value for name, value in amounts.items() if name.startswith(NOTE)} == {
        name: value for name, value in THIS_YEAR.items() if name.startswith(NOTE)
    }


def test_a_scan_that_is_no_statement_is_called_that():
    minutes = (
        Sheet().say("Minutes of the meeting of the board of directors").say("All were present.")
    )
    with pytest.raises(Unreadable, match="not an insurer's annual statement"):
        Read(scan([minutes]))


def test_without_the_extra_a_page_is_unreadable_and_surplus_comes_from_operations(no_recognition):
    read = Read(with_scans(summed(), 2))
    assert (read.amounts(), read.filer["sector"]) == (without(THIS_YEAR, "net_dtl", "avr"), "life")
    (finding,) = read.findings
    assert finding.startswith("page 3: the Liabilities page is unreadable")
    assert "pip" not in finding and "dtabridge[ocr]" in read.reading.notices[0]
    with pytest.raises(Unreadable, match=r"it is a scan.*dtabridge\[ocr\]"):
        Read(scan(summed()[:2], dpi=50))


def test_a_run_recognises_a_file_once_with_progress_and_says_which_figures(desk):
    path = desk.write("a.pdf", with_scans(summed(), 2))
    done = desk.run(path)
    assert "a.pdf: recognising page 3 of 6" in done.out + done.err
    done = desk.run(desk.write("b.csv", "cocode,year,sector,surplus\n2,2023,life,5\n"))
    assert "recognising" not in done.out + done.err
    recognised = "SELECT DISTINCT column_name FROM filing_history WHERE recognised AND value IS NOT NULL ORDER BY 1"
    assert desk.values(recognised) == ["avr", "net_dtl", "surplus"]
    lines = desk("explain", "4321").out.splitlines()
    assert [
        line.partition(": ")[2].split()[0]
        for line in lines
        if "a.pdf, page 3 (recognised from a picture)" in line
    ] == ["surplus", "net_dtl", "avr"]


def _in_a_process(path, then):
    script = (
        "import os, sys\nfrom tests.pipelines.ingest.statement.drawn_statement_reading import Read\n"
        f"Read(open(sys.argv[1], 'rb').read())\nprint({then})"
    )
    # The libraries' own switches must not be inherited.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ORT_")}
    done = subprocess.run(
        [sys.executable, "-c", script, path],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.strip()


def test_sound_text_imports_no_recognition_library_and_a_scan_switches_its_telemetry_off(desk):
    loaded = "[name for name in ('cv2', 'onnxruntime', 'rapidocr') if name in sys.modules]"
    state_page = Sheet("LIFE INSURANCE").say("NAIC Group Code 0987 IN OHIO NAIC Company Code 04321")
    assert (
        _in_a_process(desk.write("a.pdf", with_scans([*summed(), state_page], 0, dpi=50)), loaded)
        == "[]"
    )
    assert (
        _in_a_process(
            desk.write("b.pdf", with_scans(summed(), 2)), "os.environ['ORT_DISABLE_TELEMETRY']"
        )
        == "1"
    )
