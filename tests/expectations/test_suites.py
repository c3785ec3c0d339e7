import re
from dataclasses import replace

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import dtabridge
from expectations.runner import failures_in_polars, run_suite
from expectations.suites import SUITES
from tests.conftest import Desk
from tests.expectations.breakages import BREAKAGES
from tests.making import PUBLISHED, filings, note9
from transforms.admission.industry import admission_by_regime
from transforms.analyses import analysed
from transforms.columns import tables
from transforms.rules import load_rules
from transforms.synthetic import synthetic_industry

CHECKS = {check.name: replace(suite, checks=(check,)) for suite in SUITES for check in suite.checks}
IDENTIFIER = r"[a-z]_[a-z\d]|--[a-z]|\b(pc|tac|acl|cocode|nonlife)\b"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Every table of a small home, and the workings that checks read."""
    desk = Desk(tmp_path_factory.mktemp("sound"))
    industry = synthetic_industry(60, range(2023, 2025), 3)
    desk.write("home/studies/s.toml", "")
    desk.run(
        *(desk.write(f"{name}.csv", rows.write_csv()) for name, rows in industry.items()),
        *(PUBLISHED / f"{name}.csv" for name in ("runoff", "carve-out", "cash-flow-surplus")),
        desk.write(
            "p.csv", "payout_pattern,payout_year,share_paid,interest_rate\np,1,0.6,0.05\np,2,0.4,\n"
        ),
    )
    with duckdb.connect(desk.home / "warehouse.duckdb", read_only=True) as connection:
        frames = {name: connection.sql(f"FROM {name}").pl() for name in tables()}
    frames["rulebook"] = load_rules()
    for name in ("admission_facts", "rbc_position"):
        frames[name] = analysed(name, frames.get)
    return frames


def failures(name, **frames):
    return run_suite(CHECKS[name], frames).failures


def test_the_filing_check_allows_for_the_files_unit():
    def differs(unit, gap):
        row = note9(gross_dta=50 * unit + (unit == 1), filed_future=10 * unit, filed_offset=0)
        rows = filings(row, dta_admitted=10 * unit + gap, printed_unit=unit)
        results = dtabridge.admission(rows)
        return failures("note9_admitted_matches_assets", filings=rows, admission=results).height

    assert (differs(1, 9), differs(1, 10), differs(1000, 9000), differs(1000, 9001)) == (0, 1, 0, 1)


def test_a_large_table_gives_the_same_failures_and_sums_in_portions(sound, monkeypatch):
    whole = sound["admission"]
    twice = pl.concat([whole, whole.tail(1), whole.head(1).with_columns(regime=None)])
    sums = admission_by_regime(whole)
    monkeypatch.setattr("transforms.frames.MOST_ROWS_AT_ONCE", whole.height // 3)
    for name, checked, count in (
        ("admission_key_is_unique", 1, 2),
        ("admission_key_is_known", 2, 1),
    ):
        outcome = run_suite(CHECKS[name], {"admission": twice.lazy()})
        assert (outcome.validation["rows_checked"].item(), outcome.failures.height) == (
            whole.height + checked,
            count,
        )
    assert_frame_equal(admission_by_regime(whole.lazy()), sums)


def test_no_two_checks_share_a_name():
    assert len(CHECKS) == sum(len(suite.checks) for suite in SUITES)


@pytest.mark.parametrize("name", CHECKS)
def test_each_expectation_holds_on_sound_tables_and_fires_when_broken(name, sound):
    assert failures(name, **sound).is_empty()
    broken = dict(sound)
    BREAKAGES[name](broken)
    found = failures(name, **broken)
    assert found.height
    assert found["message"].null_count() == 0
    assert len(failures_in_polars(CHECKS[name], broken)) == found.height
    # What stops a run is told to whoever must correct the file, and names its column.
    on_a_page = [CHECKS[name].checks[0].description]
    on_a_page += [] if CHECKS[name].blocking else found["message"].to_list()
    ours = [re.sub('".*?"', "", text) for text in on_a_page]
    assert [text for text in ours if re.search(IDENTIFIER, text)] == []
    for records, figure in found.select("records", "figure").drop_nulls().unique().rows():
        assert figure in tables()[records].columns


def test_great_expectations_judges_the_tables_own_columns_where_an_expectation_fits(sound):
    (suite,) = (one for one in SUITES if (one.table, one.name) == ("schedules", "structure"))
    judged = dict(run_suite(suite, sound).validation.select("check_name", "columns_judged").rows())
    assert None not in judged.values()
    assert judged["schedules_key_is_unique"] == "cocode, year, character, tax_year"
    assert judged["reversals_are_future"] == "tax_year, year"


def test_a_warning_names_every_filer_and_not_just_the_first_twenty():
    found = failures("dta_admitted_is_not_negative", filings=filings(*[{"dta_admitted": -5}] * 500))
    assert found["cocode"].n_unique() == 500


@pytest.mark.parametrize(
    ("now", "fires"), [(9999, False), (10000, True), (1.01, False), (1, True), (0, False)]
)
def test_a_jump_is_100_fold_or_more_either_way(now, fires):
    rows = filings({"year": 2023, "surplus": 100}, {"surplus": now}, cocode="00001")
    assert failures("surplus_does_not_jump", filings=rows).height == fires


@pytest.mark.parametrize(
    ("last", "now", "amount", "words"),
    [
        (100, -10_000, 10_100, "Surplus fell by 10,100, from 100 in 2023 to -10,000 in 2024."),
        (-10_000, 100, 10_100, "Surplus rose by 10,100, from -10,000 in 2023 to 100 in 2024."),
        (-100, -10_000, 9_900, "Surplus fell by 9,900,"),
        (-10_000, -100, 9_900, "Surplus rose by 9,900,"),
        (100, 10_000, 9_900, "Surplus rose by 9,900,"),
    ],
)
def test_a_jump_is_measured_with_its_signs(last, now, amount, words):
    rows = filings({"year": 2023, "surplus": last}, {"surplus": now}, cocode="00001")
    found = failures("surplus_does_not_jump", filings=rows).row(named=True)
    assert (found["amount"], found["message"][: len(words)]) == (amount, words)


# The limit is 15% of 1,000, so we admit 20 in (a), 150 in (b), and 60 + 40 in (c): 170 after the DTL.
AGREEING = {
    "gross_dta": (500, 200),
    "dtl": (60, 40),
    "filed_carryback": 20,
    "filed_realizable": 300,
    "filed_future": 150,
    "filed_offset": (60, 40),
}


@pytest.mark.parametrize(
    ("filed", "booked", "figure", "words"),
    [
        (
            {"filed_future": 200},
            220,
            "filed_future_ordinary",
            "Our ordinary step (b) is 50 lower: 150 against the filed 200.",
        ),
        (
            {"filed_future": 130, "filed_offset": (60, 10)},
            120,
            "filed_offset_capital",
            "Our ordinary step (b) is 20 higher: 150 against the filed 130. "
            "Our capital step (c) is 30 higher: 40 against the filed 10.",
        ),
        (
            {"gross_dta": (170, 200), "filed_realizable": 150, "filed_offset": (0, 100)},
            170,
            "filed_offset_capital",
            "Our capital step (c) is 60 lower: 40 against the filed 100. All of the difference is a "
            "capital DTA that the filer offset against ordinary DTLs. We offset it against capital "
            "DTLs only, which are 40.",
        ),
        (
            {"filed_future": 140, "filed_offset": (70, 40)},
            200,
            "dta_admitted",
            "Our three steps add to the same as the filed ones, so the difference lies between "
            "Note 9 and the balance sheet.",
        ),
        (
            {"filed_future": 200},
            250,
            "filed_future_ordinary",
            "Our ordinary step (b) is 50 lower: 150 against the filed 200. The steps differ by 50 in "
            "all. Note 9 and the balance sheet differ too.",
        ),
        (
            {"filed_future": (None, None)},
            200,
            "dta_admitted",
            "Not all of the filed steps are loaded, so we cannot compare them all.",
        ),
    ],
)
def test_a_difference_from_the_filed_dta_names_its_step(filed, booked, figure, words):
    sheet = {"surplus": 1000 + booked, "tac": 1000 + booked, "acl": 100, "dta_admitted": booked}
    rows = filings(note9(**AGREEING | filed) | sheet, sector="pc")
    found = failures("recomputed_matches_filed", filings=rows, admission=dtabridge.admission(rows))
    assert (found["figure"].item(), found["message"].item().partition(". ")[2]) == (figure, words)


@pytest.mark.parametrize(
    ("year", "fires"), [(1989, True), (1990, False), (2100, False), (2101, True)]
)
def test_years_in_range(year, fires):
    assert failures("filings_year_is_in_range", filings=filings({"year": year})).height == fires


@pytest.mark.parametrize(("count", "fires"), [(75, False), (74, True)])
def test_far_fewer_filers_is_under_three_quarters(count, fires):
    rows = filings(*[{"year": 2023}] * 100, *[{}] * count)
    assert failures("filers_do_not_drop", filings=rows).height == fires


@pytest.mark.parametrize(("total", "fires"), [(89, True), (90, False), (110, False), (111, True)])
def test_company_sums_are_far_from_an_industry_row_beyond_ten_percent(total, fires):
    rows = filings({"surplus": total}, {"surplus": 100, "level": "industry", "company": "All"})
    assert failures("companies_match_industry_row", filings=rows).height == fires


@pytest.mark.parametrize(
    ("filer", "fires"),
    [
        ({"year": 2016}, 0),
        ({"year": 2017}, 1),
        ({"taxed_as": "nonlife"}, 0),
        ({"sector": "pc", "taxed_as": "life"}, 1),
    ],
)
def test_an_ordinary_step_a_is_a_finding_for_a_filer_taxed_as_life_from_2017(filer, fires):
    rows = filings(note9(gross_dta=50, filed_carryback=10) | filer)
    found = failures(
        "life_has_no_ordinary_carryback", filings=rows, admission=dtabridge.admission(rows)
    )
    assert found.height == fires
