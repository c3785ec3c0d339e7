"""The four causes by capitalization band."""

import polars as pl

import dtabridge
from tests.making import ROOT, filings, filings_in, note9, one
from transforms.admission.causes import nonadmitted_by_band
from transforms.core.company_years import company_years

CAUSES = ("allowance", "gate", "horizon", "surplus_limit", "unexplained")
CASE = ROOT / "tests" / "cases" / "comparison-filings.csv"
# Three years realize 60 of 100, well within the limit, so the horizon leaves 40.
HELD = note9(gross_dta=100, filed_realizable=60, filed_future=60, filed_offset=0) | {
    "surplus": 1060,
    "tac": 1060,
    "acl": 100,
    "dta_admitted": 60,
    "dta_nonadmitted": 40,
}


def by_band(rows, **options):
    return nonadmitted_by_band(company_years(rows), rows, dtabridge.admission(rows), **options)


def test_the_comparison_filings_give_13_9_270_and_60_million():
    found = by_band(filings_in(CASE)).filter(sector="all")
    assert found.select("band", pl.col(CAUSES) / 1e6).rows() == [
        ("100_to_200", 3, 9, 0, 0, 0),
        ("300_and_over", 10, 0, 270, 60, 0),
    ]


def test_other_edges_give_other_bands_with_the_weakest_first():
    found = by_band(filings_in(CASE), edges=(2, 10.6)).filter(sector="all")
    assert found.select("band", pl.col("dta_nonadmitted") / 1e6).rows() == [
        ("below_200", 9),
        ("200_to_1060", 90),
        ("1060_and_over", 240),
    ]


def test_a_company_without_a_band_or_note_9_is_shown_apart():
    total = one(by_band(filings({"dta_admitted": 5, "dta_nonadmitted": 7})), sector="all")
    assert [total[name] for name in ("band", *CAUSES)] == ["unknown", None, 0, 0, 0, 7]
    assert total["companies_without_note9"] == total["companies_without_allowance"] == 1


def test_what_was_filed_beyond_or_short_of_our_figure_is_unexplained():
    rows = filings({"dta_nonadmitted": 45}, {"dta_nonadmitted": 37, "sector": "pc"}, **HELD)
    assert by_band(rows).select("sector", "horizon", "unexplained").rows() == [
        ("all", 80, 2),
        ("life", 40, 5),
        ("pc", 40, -3),
    ]


def test_the_gate_takes_all_only_below_200_percent_without_the_dta():
    at, below = (one(by_band(filings({"tac": tac}, **HELD)), sector="all") for tac in (260, 259.99))
    assert (at["gate"], below["gate"], below["horizon"]) == (0, 100, 0)


def test_a_company_that_gives_no_nonadmitted_dta_is_counted_and_a_group_is_not():
    rows = filings({"dta_nonadmitted": None}, {"level": "group"}, **HELD)
    total = one(by_band(rows), sector="all")
    assert (total["companies"], total["left_out"]) == (0, 1)
    assert {total[name] for name in CAUSES} == {None}
