import random

import polars as pl
import pytest

import dtabridge
from pipelines.ingest.intake.in_memory import table_from_files, table_from_frame
from pipelines.ingest.options import ReadOptions
from tests.making import PUBLISHED, filings, note9, one, printed, schedules
from transforms.admission.facts import gather_facts
from transforms.admission.table import under
from transforms.errors import Refusal
from transforms.frames import empty
from transforms.rules import load_rules
from transforms.valuation.carve_out import carve_out, carve_out_years
from transforms.valuation.cash_flow import cash_flow_summary, cash_flows
from transforms.valuation.runoff import runoff, runoff_limits
from transforms.valuation.sources import dta_sources


def example(table, file):
    return table_from_files(table, [PUBLISHED / f"{file}.csv"], ReadOptions())


def block(table, **columns):
    return table_from_frame(table, pl.DataFrame({"block": "b"} | columns, strict=False))


def as_printed(text):
    """Within one unit of the last printed digit."""
    return pytest.approx(
        float(text), abs=1.0001 * 10 ** -len(text.partition(".")[2]) if "." in text else 1e-9
    )


def test_the_monographs_tables_for_all_ten_years():
    found = runoff(example("runoff_inputs", "runoff"))
    columns = {
        **{
            column: (90, column)
            for column in (
                "expected_cash_flow",
                "book_reserve",
                "tax_reserve",
                "dta",
                "discounted_dta",
            )
        },
        "book_profit_at_90": (90, "book_profit"),
        "book_profit_at_90_without_dta_change": (90, "book_profit_without_dta_change"),
        "book_profit_at_150": (150, "book_profit"),
        "required_capital_at_150": (150, "required_capital"),
        "required_capital_if_it_made_a_dta": (150, "capital_with_own_dta"),
        "difference_between_the_two": (150, "capital_difference"),
    }
    for row in printed("runoff"):
        for name, (level, ours) in columns.items():
            assert one(found, block=f"actual at {level}%", year=int(row["year"]))[
                ours
            ] == as_printed(row[name]), name
    adverse, good = (one(found, block=f"actual at {amount}%", year=1) for amount in (150, 90))
    parts = (
        "pv_after_tax_outflows",
        "book_reserve",
        "pv_tax_on_releases",
        "discounted_dta",
        "pv_interest_on_capital_dta",
    )
    assert [round(adverse[part], 2) for part in parts] == [549.51, 523.96, 133.98, 23.64, 12.88]
    assert (round(good["limit_margin"], 2), good["is_adequate"], adverse["is_adequate"]) == (
        7.24,
        True,
        False,
    )


def test_the_monographs_annuity():
    found = runoff(example("runoff_inputs", "spia"))
    for row, ours in zip(printed("spia"), found.rows(named=True), strict=True):
        assert (ours["dta"], ours["discounted_dta"]) == (
            as_printed(row["dta"]),
            as_printed(row["discounted_dta"]),
        )
    limits = runoff_limits(found)
    assert [one(limits, limit_years=years)["limited_dta"] for years in (5, 10)] == [
        as_printed("0.0053"),
        as_printed("0.0112"),
    ]
    assert found["book_profit"].null_count() == 60


def test_a_reserve_of_100_with_a_tax_reserve_of_90_keeps_the_effective_rate_at_35_percent():
    rows = block(
        "runoff_inputs",
        year=[1, 2],
        book_reserve=[0, 100],
        tax_reserve=[0, 90],
        actual_cash_flow=[120, -95],
        interest_rate=0,
        tax_rate=0.35,
    )
    found = runoff(rows)
    assert (found["dta"].to_list(), found["effective_tax_rate"].to_list()) == (
        [0, pytest.approx(3.5)],
        pytest.approx([0.35] * 2),
    )


@pytest.mark.parametrize(("has_dta", "dta"), [(True, 0.2 * (10 + 4 + 30)), (False, 0.2 * (10 + 4))])
def test_acquisition_cost_is_a_negative_tax_reserve_and_an_adequacy_reserve_has_none(has_dta, dta):
    given = {
        "unamortized_acquisition_cost": 4,
        "adequacy_reserve": 30,
        "adequacy_reserve_has_dta": has_dta,
        "limit_years": 0,
    }
    row = one(
        runoff(
            block(
                "runoff_inputs",
                year=[1],
                book_reserve=100,
                tax_reserve=90,
                interest_rate=0,
                tax_rate=0.2,
                **given,
            )
        )
    )
    assert (
        row["book_reserve"],
        row["tax_reserve"],
        row["dta"],
        row["nonadmitted_change"],
    ) == pytest.approx((130, 86, dta, -dta))


def test_on_any_block_profit_is_the_margin_after_tax_and_capital_absorbs_it():
    draw, rows = random.Random(1), []
    for name in range(100):
        tax = draw.uniform(0, 0.5)
        for year in range(draw.randint(1, 40)):
            flows = (draw.uniform(-100, 20), draw.uniform(-150, 20))
            rows.append(
                (f"b{name}", year, *flows, draw.uniform(-0.01, 0.12), tax, draw.uniform(0.5, 1.1))
            )
    names = [
        "block",
        "year",
        "expected_cash_flow",
        "actual_cash_flow",
        "interest_rate",
        "tax_rate",
        "tax_reserve_ratio",
    ]
    found = runoff(table_from_frame("runoff_inputs", pl.DataFrame(rows, names, orient="row")))
    margin = (1 - found["tax_rate"]) * (found["actual_cash_flow"] - found["expected_cash_flow"])
    for gap in (
        found["book_profit"] - margin,
        found["book_profit_with_discounting"] - margin,
        found["distributable_earnings"],
        found["capital_difference"] - found["pv_interest_on_capital_dta"],
    ):
        assert gap.abs().fill_null(1).max() < 1e-9


def test_the_canadian_notes_eight_examples():
    years = carve_out_years(example("carve_out_inputs", "carve-out"))
    found = carve_out(years)
    for row in printed("carve-out"):
        ours = one(found, block=row.pop("block"))
        assert {name: ours[name] for name in row} == {
            name: as_printed(value) for name, value in row.items()
        }
    assert one(found, block="example 1")["simple_carve_out"] == as_printed("107.1")
    first = years.filter(block="example 1")
    assert first["tax_on_investment_income"].to_list() == [
        None,
        *map(as_printed, ("2.50", "1.93", "1.25", "0.70")),
    ]
    # A year from the end, 33.5 of tax is left.
    assert one(first, year=2004)["future_tax_provision"] == pytest.approx(
        33.5 / (1 + 0.065 * 0.665)
    )


def taxes(**more):
    rows = block(
        "carve_out_inputs",
        year=[0, 1, 2],
        tax_reserve=[100, 150, 0],
        policy_liability=[150, 100, 0],
        tax_rate=0.4,
        interest_rate=0.1,
        **more,
    )
    return carve_out_years(rows)


@pytest.mark.parametrize(
    ("given", "tax"),
    [
        ({}, [-40, 20]),
        ({"loss_order": "block_first"}, [-20, 0]),
        ({"recovery": "self_sheltered"}, [0, 0]),
        ({"other_income": 60}, [-24, 4]),
    ],
)
def test_a_loss_of_100_and_then_income_of_50_under_each_kind_of_recovery(given, tax):
    assert taxes(**given)["tax"].to_list()[1:] == pytest.approx(tax)


def test_a_permanent_difference_enters_the_provision_but_not_the_carve_out():
    plain, exempt = (
        one(carve_out(taxes(permanent_difference=[None, change, 0]))) for change in (0, -10)
    )
    assert exempt["future_tax_provision"] == pytest.approx(plain["future_tax_provision"] - 4 / 1.06)
    assert exempt["carve_out"] == plain["carve_out"]


def test_the_handbooks_six_scenarios():
    found = cash_flows(example("cash_flow_inputs", "cash-flow-surplus")).values
    for row in printed("cash-flow-surplus"):
        ours = one(found, block=row.pop("block"), scenario=row.pop("scenario"))
        assert {name: ours[name] for name in row} == {
            name: as_printed(value) for name, value in row.items()
        }
    first = one(found, scenario="A")
    assert (first["surplus_without_reinvestment"], first["reinvestment_value"]) == (
        as_printed("-8.38"),
        as_printed("32.97"),
    )
    assert one(found, scenario="E")["cost_of_risk"] == as_printed("-24.65")
    summary = one(cash_flow_summary(found))
    assert (summary["scenarios"], summary["negative_scenarios"], summary["highest_surplus"]) == (
        6,
        2,
        as_printed("34.59"),
    )


def scenario(**more):
    flows = {
        "asset_income": 0,
        "asset_principal": [0, 0, 100],
        "interest_credited": 0,
        "benefit": 0,
        "tax_rate": 0,
    }
    return cash_flows(
        block(
            "cash_flow_inputs",
            scenario="s",
            year=[1, 2, 3],
            **flows | {"new_money_rate": [0.1, 0.2, 0.3]} | more,
        )
    )


@pytest.mark.parametrize(
    ("rule", "growth"),
    [("rollover", 1.1 * 1.2 * 1.3), ("to_horizon", 1 + 0.1 * (1 + 1.3 + (1 + 0.2 * 2.3)))],
)
def test_what_1_grows_to_under_each_reinvestment_rule(rule, growth):
    row = one(scenario(reinvestment=rule, segregated_principal=[0, 0, 50]).values)
    assert (row["cash_flow_surplus"], row["total_surplus"]) == pytest.approx(
        (100 / growth, 150 / growth)
    )


def test_a_scenario_is_flagged_where_statutory_surplus_turns_negative_despite_a_positive_value():
    found = scenario(
        asset_income=[0, 0, 50],
        interest_credited=[5, 0, 0],
        benefit=[0, 0, 105],
        new_money_rate=0.0,
    )
    assert found.years["statutory_surplus"].to_list() == [-5, -5, 45]
    assert one(found.values)["statutory_shortfall"]
    assert not one(scenario().values)["statutory_shortfall"]


def test_under_any_rates_and_policy_surplus_is_the_value_of_dividends_and_taking_it_out_leaves_0():
    draw = random.Random(2)
    rows = [
        {
            "block": "b",
            "scenario": f"s{name}",
            "year": year,
            "dividends": policy,
            "reinvestment": rule,
        }
        | {name: draw.uniform(0, 100) for name in ("asset_income", "asset_principal")}
        | {"benefit": draw.uniform(50, 200), "interest_credited": draw.uniform(0, 50)}
        | {"new_money_rate": draw.uniform(0, 0.15), "tax_rate": draw.uniform(0, 0.5)}
        for name, (policy, rule) in enumerate(
            [(p, r) for p in ("annual", "final") for r in ("rollover", "to_horizon")] * 25
        )
        for year in range(draw.randint(1, 30))
    ]
    inputs = table_from_frame("cash_flow_inputs", pl.DataFrame(rows))
    found = cash_flows(inputs)
    values = found.values
    assert (values["cash_flow_surplus"] - values["pv_dividends"]).abs().max() < 1e-8
    assert (
        values["cash_flow_surplus"]
        - values["surplus_without_reinvestment"]
        - values["reinvestment_value"]
    ).abs().max() < 1e-8
    summed = found.years.group_by("scenario", maintain_order=True).agg(
        (pl.col("dividend") * pl.col("discount_factor")).sum()
    )
    assert (summed["dividend"] - values["pv_dividends"]).abs().max() < 1e-8
    taken = inputs.with_columns(
        opening_cash=-pl.col("scenario").replace_strict(
            values["scenario"], values["cash_flow_surplus"]
        )
    )
    assert cash_flows(taken).values["pv_dividends"].abs().max() < 1e-8


@pytest.mark.parametrize(
    ("table", "file", "change", "message"),
    [
        (
            "runoff_inputs",
            "runoff",
            lambda rows: rows.filter(pl.col("year") != 4),
            "5: the year before is missing",
        ),
        (
            "runoff_inputs",
            "runoff",
            lambda rows: rows.with_columns(interest_rate=5.0),
            "write 5% as 0.05",
        ),
        ("runoff_inputs", "spia", lambda rows: rows.head(30), "does not run off"),
        ("carve_out_inputs", "carve-out", lambda rows: rows.head(4), "does not run off"),
        ("cash_flow_inputs", "cash-flow-surplus", lambda rows: rows.head(3), "does not run off"),
    ],
)
def test_a_projection_that_cannot_be_right_gets_a_clear_message(table, file, change, message):
    with pytest.raises(Refusal, match=message):
        table_from_frame(table, change(example(table, file)))


def sources(*rows, patterns=None, **shared):
    return dta_sources(
        filings(*rows, **shared),
        empty("payout_patterns") if patterns is None else patterns,
        load_rules(),
    )


def test_the_academys_pc_sources():
    both = dtabridge.read_filings(
        PUBLISHED / "academy-sources.csv", PUBLISHED / "academy-history.csv"
    )
    row = one(dta_sources(both, empty("payout_patterns"), load_rules()), sector="pc")
    assert (
        round(row["unearned_premium_dta"] / 1e9, 2),
        round(row["loss_reserve_dta"] / 1e9, 1),
    ) == (13.96, 18.8)
    assert row["explained_share"] == pytest.approx((13.958 + 18.775) / 55.662, abs=1e-4)


def test_a_payout_pattern_is_discounted_from_mid_year():
    pattern = pl.DataFrame(
        {
            "payout_pattern": "p",
            "payout_year": [1, 2],
            "share_paid": [0.6, 0.4],
            "interest_rate": 0.21,
        }
    )
    row = one(
        sources(
            {"loss_reserves": 1, "payout_pattern": "p"},
            patterns=table_from_frame("payout_patterns", pattern),
        )
    )
    assert row["tax_discount_factor"] == pytest.approx(0.6 / 1.1 + 0.4 / 1.331)


@pytest.mark.parametrize(
    ("given", "difference"),
    [
        ({"year": 2017}, None),
        ({"year": 2018}, 71.9),
        ({"surrender_value": 950}, 50),
        ({"surrender_value": 1200}, 0),
        ({"year": 2017, "tax_reserves": 900}, 100),
    ],
)
def test_life_reserves(given, difference):
    assert one(sources(given, life_reserves=1000))["life_reserve_dta"] == (
        difference and pytest.approx(0.21 * difference)
    )


def test_acquisition_cost_keeps_the_rate_and_period_of_its_own_year():
    found = sources(
        {"year": 2017},
        {"year": 2018},
        cocode="00001",
        life_premium=1000,
        annuity_premium=1000,
        group_premium=1000,
    )
    assert found["unamortized_acquisition_cost"].to_list() == pytest.approx(
        [115 * 0.95, 115 * 0.85 + 137.4 * (1 - 6 / 180)]
    )


def with_block(regime, name="actual at 90%", listed=None, own=None, **filer):
    blocks = (
        example("runoff_inputs", "runoff")
        .filter(block=name)
        .with_columns(cocode=pl.lit("00001"), statement_year=2009)
    )
    rows = filings(note9(gross_dta=27.51) | filer, year=2009, surplus=1000, dta_admitted=0)
    return one(
        under(
            gather_facts(
                rows,
                schedules() if listed is None else listed,
                load_rules(own),
                runoff=runoff(blocks),
            ),
            [regime],
        )
    )


def test_a_block_supplies_its_filers_reversals():
    row = with_block("discounted")
    assert (row["net_admitted"], row["basis"]) == (as_printed("23.64"), "schedule")
    income = schedules(*(("ordinary", year, None, None, 500) for year in range(1, 6)), year=2009)
    row = with_block("acli_2008", listed=income)
    assert (row["net_admitted"], row["basis"]) == (as_printed("16.40"), "schedule")
    assert with_block("acli_2008", listed=income.head(3))["basis"] == "estimated"


def test_asset_adequacy_admits_the_dta_only_while_the_reserve_stays_adequate():
    assert with_block("asset_adequacy")["net_admitted"] == as_printed("27.51")
    assert with_block("asset_adequacy", "actual at 150%")["net_admitted"] == 0
    # The economic reserve is 0.6 x 549.51 + 133.98.
    wide = with_block("mine", own={"mine.toml": b'based_on = "asset_adequacy"\nmargin = 0.1'})
    assert wide["net_admitted"] == pytest.approx(523.96 - 1.1 * 463.686, abs=0.02)
    assert (
        "run-off block"
        in one(dtabridge.admission(filings(note9(gross_dta=5)), "asset_adequacy"))["lacking"]
    )


def test_without_a_schedule_the_discounted_value_is_an_estimate_at_note_9s_pace():
    row = one(
        dtabridge.admission(
            filings(note9(gross_dta=100, filed_realizable=50), year=2005), "discounted"
        )
    )
    assert (row["net_admitted"], row["basis"]) == (
        pytest.approx(50 / 1.0325 + 50 / 1.0325**2),
        "estimated",
    )
