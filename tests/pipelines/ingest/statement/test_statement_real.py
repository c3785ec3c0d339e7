import csv

import pytest

from dtabridge import read_filings
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement import recognition
from tests.making import PUBLISHED
from tests.pipelines.ingest.statement.drawn_statement_reading import Read, without

PARTIAL = "aaia-statutory-4q2021-partial-notes"
# Line 24.01 of each Liabilities page, as pdftotext prints it.
AVR = {
    ("84824", 2024): 570_217_807,
    ("69140", 2024): 63_652_395,
    ("91642", 2023): 438_687_415,
    ("91642", 2024): 413_897_302,
    ("61689", 2021): 1_313_954_239,
}
# Note 9A(4)(a)4, ordinary and capital, likewise.
PLANNING = {
    ("84824", 2024): (40.5, 97.1),
    ("69140", 2024): (0.5, 100),
    ("91642", 2023): (46.8, 44.4),
    ("91642", 2024): (41, 90.2),
}


def _read(shared, name, **options):
    return Read((shared / "statements" / f"{name}.pdf").read_bytes(), **options)


def _published(cocode, year):
    with (PUBLISHED / "real-filings.csv").open(encoding="utf-8") as file:
        (row,) = (
            line
            for line in csv.DictReader(file)
            if (line["cocode"], line["year"]) == (cocode, str(year))
        )
    filer = {name: row.pop(name) for name in ("cocode", "company", "sector", "year")} | {
        "year": year
    }
    amounts = {
        name: False if value == "false" else float(value) for name, value in row.items() if value
    }
    if (cocode, year) in AVR:
        amounts["avr"] = AVR[cocode, year]
    if (cocode, year) in PLANNING:
        amounts["planning_pct_ordinary"], amounts["planning_pct_capital"] = PLANNING[cocode, year]
    if cocode == "36340":
        amounts["combined_ratio_pct"] = pytest.approx(157.20, abs=0.005)
    return filer, amounts


@pytest.mark.parametrize(
    ("name", "cocode", "year"),
    [
        ("cwa-4q2024", "84824", 2024),
        ("faflic-4q2024", "69140", 2024),
        ("flic-4q2023", "91642", 2023),
        ("flic-4q2024", "91642", 2024),
        ("camico-pc-2009", "36340", 2009),
    ],
)
def test_a_real_statement_gives_exactly_its_published_row(shared, name, cocode, year):
    read, (filer, amounts) = _read(shared, name), _published(cocode, year)
    assert {key: read.filer[key] for key in filer} == filer
    assert read.amounts() == amounts
    assert read.findings == []


def test_prior_year_columns_agree_with_that_years_own_statement(shared):
    _, amounts = _published("91642", 2023)
    assert _read(shared, "flic-4q2024").amounts(1) == amounts


def test_a_part_of_a_statement_needs_its_code_and_its_unreadable_note_is_recognised(shared):
    with pytest.raises(Unreadable, match="--cocode"):
        _read(shared, PARTIAL)
    read, (_, amounts) = _read(shared, PARTIAL, cocode="61689"), _published("61689", 2021)
    assert without(read.amounts(), "planning") == amounts


def test_without_the_extra_the_unreadable_note_names_the_install_command(shared, monkeypatch):
    monkeypatch.setattr(recognition, "is_installed", lambda: False)
    read, (_, amounts) = _read(shared, PARTIAL, cocode="61689"), _published("61689", 2021)
    assert read.amounts() == without(amounts, "gross_dta", "valuation_allowance", "dtl_", "filed_")
    assert (
        "Note 9 is unreadable" in read.findings[0] and "dtabridge[ocr]" in read.reading.notices[0]
    )


@pytest.mark.parametrize(
    "name",
    ["cwa-4q2024", "cwa-4q2025", "faflic-4q2024", "flic-4q2023", "flic-4q2024", "camico-pc-2009"],
)
def test_real_components_add_to_note_9a_in_both_years(shared, name):
    read = _read(shared, name)
    for years_later in (0, 1):
        filed = read.amounts(years_later)
        listed = read.reading.records["dta_components"].filter(years_later=years_later)
        for side, line in (("asset", "gross_dta"), ("liability", "dtl")):
            whole = sum(value for column, value in filed.items() if column.startswith(f"{line}_"))
            allowed = 10 * listed["printed_unit"].max()
            assert listed.filter(side=side)["amount"].sum() == pytest.approx(whole, abs=allowed)


def test_camicos_loss_carryforward_is_within_other_and_so_is_unknown(shared):
    filings = read_filings(shared / "statements" / "camico-pc-2009.pdf")
    assert filings["dta_carryforwards"].to_list() == [None] * 5


def test_a_scanned_jurat_gives_way_to_schedule_y(shared):
    read = _read(shared, "cwa-4q2025")
    assert (read.filer["state"], read.filer["group_code"]) == ("MA", "3891")
    assert read.findings == [
        "the jurat: the group code reads 1, and is 3891 in Schedule Y, which is used."
    ]
