import pytest

from tests.making import PUBLISHED, filings, filings_in, one, printed
from transforms.history import industry_history
from transforms.rules import load_rules


def history(rows):
    return industry_history(rows, load_rules())


def test_all_140_figures_of_the_academys_appendices_3_to_5():
    table = history(filings_in(PUBLISHED / "academy-history.csv"))
    figures = printed("academy-history")
    assert len(figures) == 140
    for figure in figures:
        row = one(table, sector=figure["sector"], year=int(figure["year"]))
        if figure["measure"].endswith("_pct"):
            places = len(figure["printed"].split(".")[1])
            assert f"{100 * row[figure['measure'][:-4]]:.{places}f}" == figure["printed"], figure
        else:
            assert abs(row[figure["measure"]] - int(figure["printed"]) * 1e6) <= 1e6, figure


def test_a_ratio_sums_only_the_filers_that_report_both_terms():
    rows = filings(
        {"dta_admitted": 10, "dta_nonadmitted": 30, "surplus": 100},
        {"dta_admitted": 50},
        {"surplus": 900},
    )
    row = one(history(rows), sector="life")
    assert (row["admitted_to_surplus"], row["admitted_to_surplus_filers"]) == (0.1, 1)
    assert (row["dta_admitted"], row["dta_total"], row["dta_unpaired"]) == (60, 40, 50)
    assert row["admitted_share"] == 0.25


def test_what_no_one_reports_is_unknown_and_not_zero():
    row = one(history(filings({"surplus": 5})), sector="life")
    assert row["dta_admitted"] is row["net_dtl"] is row["tax_on_unrealized"] is None


def test_the_change_is_empty_after_a_gap():
    rows = filings(
        *({"year": year, "dta_admitted": year} for year in (2020, 2021, 2023)), dta_nonadmitted=0
    )
    assert history(rows).filter(sector="life")["dta_change"].to_list() == [None, 1, None]


@pytest.mark.parametrize(("year", "after_tax", "tax"), [(2016, 65, 35), (2017, 79, 21)])
def test_the_tax_on_unrealized_gains_is_at_the_years_deferred_rate(year, after_tax, tax):
    rows = filings({"year": year, "unrealized_change": after_tax})
    assert one(history(rows), sector="life")["tax_on_unrealized"] == pytest.approx(tax)


def test_group_example_and_industry_rows_never_enter_company_sums():
    rows = filings(
        {"dta_admitted": 1},
        {"dta_admitted": 2, "sector": "pc"},
        {"dta_admitted": 40, "level": "group"},
        {"dta_admitted": 80, "level": "example"},
        {"dta_admitted": 160, "level": "industry", "company": "Everyone"},
    )
    sums = history(rows).select("population", "sector", "dta_admitted").rows()
    assert set(sums) == {
        ("companies", "life", 1),
        ("companies", "pc", 2),
        ("companies", "all", 3),
        ("Everyone", "life", 160),
    }


def test_the_matched_change_leaves_out_entries_and_filers_that_drop_a_part():
    rows = filings(
        *(
            {"cocode": code, "year": year, "dta_admitted": admitted, "dta_nonadmitted": other}
            for code, year, admitted, other in [
                ("stays", 2023, 10, 5),
                ("stays", 2024, 12, 6),
                ("drops a part", 2023, 100, 50),
                ("drops a part", 2024, 110, None),
                ("returns", 2022, 1, 1),
                ("returns", 2024, 30, 0),
            ]
        )
    )
    row = one(history(rows), sector="life", year=2024)
    assert (row["dta_change"], row["dta_change_matched"], row["dta_change_matched_filers"]) == (
        48 - 165,
        3,
        1,
    )
