"""For each check, a change to sound tables that it must notice."""

from dataclasses import replace

import polars as pl

from transforms.columns import tables


def changed(table, **values):
    """Change the table's first row."""

    def change(frames):
        first = pl.int_range(pl.len()) == 0
        frames[table] = frames[table].with_columns(
            pl.when(first)
            .then(value if isinstance(value, pl.Expr) else pl.lit(value))
            .otherwise(name)
            .alias(name)
            for name, value in values.items()
        )

    return change


def replaced(table, make):
    return lambda frames: frames.update({table: make(frames[table])})


def in_force(**values):
    """Change every filer's result under the rule in force."""
    chosen = pl.col("regime") == "in_force"
    return replaced(
        "admission",
        lambda rows: rows.with_columns(
            pl.when(chosen).then(value).otherwise(name).alias(name)
            for name, value in values.items()
        ),
    )


def with_row(table, **values):
    """Add a changed copy of the table's first row."""

    def change(frames):
        copy = {table: frames[table].head(1)}
        changed(table, **values)(copy)
        frames[table] = pl.concat([frames[table], copy[table]], how="vertical_relaxed")

    return change


def _from_the_registry():
    for name, table in tables().items():
        if table.key:
            yield f"{name}_key_is_unique", with_row(name)
            yield f"{name}_key_is_known", changed(name, **{table.key[0]: None})
        if table.inputs:
            step = table.key[-1]
            yield f"{name}_has_no_gap", changed(name, **{step: -5})
            yield f"{name}_is_complete", changed(name, **{table.inputs[len(table.key)]: None})
            records = name.replace("inputs", "records")
            yield f"{name}_is_amended_whole", changed(records, batch=99)
        for column in table.inputs:
            yield f"{name}_{column}_is_a_fraction", changed(name, **{column: 5.0})
            yield f"{name}_{column}_is_in_range", changed(name, **{column: 1989})
            yield f"{name}_{column}_is_allowed", changed(name, **{column: "marine"})


BREAKAGES = dict(_from_the_registry()) | {
    "load_is_not_empty": changed("loads", rows_loaded=0),
    "sector_is_known": changed("filings", sector=None),
    "filer_tax_rate_is_a_fraction": changed("filings", tax_rate=21.0),
    **{
        f"{name}_is_not_negative": changed("filings", **{name: -1.0})
        for name in ("dta_admitted", "dta_nonadmitted", "gross_dta_ordinary", "gross_dta_capital")
    },
    "admitted_dta_is_within_surplus": changed("filings", dta_admitted=pl.col("surplus") + 1),
    **{
        f"{name}_does_not_jump": changed("filings", **{name: pl.col(name) * 1000})
        for name in ("surplus", "admitted_assets", "tac", "acl")
    },
    "units_are_consistent": with_row("filing_records", load_id=99, year=2030, surplus=1e15),
    "filed_ratio_pct_is_a_percentage": changed("filings", filed_ratio_pct=4.03, tac=9e9),
    "combined_ratio_pct_is_a_percentage": changed("filings", combined_ratio_pct=0.98),
    "note9_is_split_by_character": changed("filings", note9_unsplit=True),
    "audited_figure_agrees": with_row("filing_records", audited=True, surplus=1.0),
    "prior_year_agrees": with_row("filing_records", years_later=1, surplus=1.0),
    "history_parts_add_to_total": changed("industry_history", dta_total=1.0),
    "sectors_add_to_all": changed("industry_history", dta_admitted=1.0),
    "filers_do_not_drop": replaced(
        "filings", lambda rows: rows.filter((pl.col("year") == 2023) | (pl.col("sector") != "pc"))
    ),
    "companies_match_industry_row": with_row("filings", level="industry", surplus=1.0),
    "implied_charge_restores_the_ratio": changed("implied_charge", implied_charge=0.9),
    "band_counts_add_up": changed("capitalization_bands", companies=999),
    "causes_add_to_nonadmitted": changed("nonadmitted_by_band", gate=pl.col("gate") + 1),
    "bands_hold_all_nonadmitted": changed("nonadmitted_by_band", dta_nonadmitted=1.0),
    "named_regime_exists": changed("filings", regime="ssap999"),
    "rules_are_checked_for_year": changed("filings", year=2099),
    "taxes_paid_are_past": changed("schedules", taxes_paid=5.0, tax_year=2030),
    "reversals_are_future": changed("schedules", reversal=5.0, tax_year=pl.col("year")),
    "reversal_is_not_negative": changed("schedules", reversal=-5.0),
    "schedule_has_a_filing": changed("schedules", cocode="99999"),
    "schedule_is_usable": changed("schedules", character="ordinary", reversal=5.0),
    "schedule_is_within_gross_dta": changed("schedules", reversal=1e13),
    "admission_parts_add_to_gross": changed("admission", nonadmitted=-7.0),
    "admission_parts_are_not_negative": changed("admission", future=-7.0),
    "net_dta_is_within_gross": changed("admission", net_admitted=1e13),
    "bounds_hold_the_rule_in_force": in_force(net_admitted=-1e13),
    "scaling_scales_the_result": in_force(net_admitted=pl.col("net_admitted") + 1),
    "schedule_agrees_with_its_note9": in_force(
        realizable_ordinary=pl.col("realizable_ordinary") / 2
    ),
    "unchanged_study_gives_zero": replaced(
        "rbc_position",
        lambda facts: replace(facts, frame=facts.frame.with_columns(pl.col("baseline_net") + 1)),
    ),
    "a_loss_does_not_raise_surplus": changed("surplus_volatility", fall_with_limits=-0.1),
    "carried_loss_is_on_the_statement_year": changed(
        "schedules", loss_carryforward=5.0, tax_year=2030
    ),
    "carried_loss_is_not_negative": changed("schedules", loss_carryforward=-5.0),
    "life_has_no_ordinary_carryback": replaced(
        "filings", lambda rows: rows.with_columns(filed_carryback_ordinary=5.0)
    ),
    "surplus_without_dta_agrees": changed("filings", surplus_without_dta=1.0),
    "tac_without_dta_agrees": changed("filings", tac_without_dta=1.0),
    "note9_is_not_negative": changed("filings", dtl_capital=-1.0),
    "note9_allowance_within_gross": changed("filings", valuation_allowance_capital=1e13),
    "note9_admitted_within_gross": changed("filings", filed_future_ordinary=1e13),
    "note9_ordinary_admitted_within_gross": changed("filings", filed_future_ordinary=1e13),
    "note9_capital_admitted_within_gross": changed("filings", filed_future_capital=1e13),
    "note9_offset_within_dtl": changed("filings", filed_offset_ordinary=1e13),
    "note9_admitted_matches_assets": changed("filings", dta_admitted=pl.col("dta_admitted") + 20),
    "note9_total_matches_assets": changed(
        "filings", dta_nonadmitted=pl.col("dta_nonadmitted") + 20
    ),
    "note9_takes_the_lesser": changed("filings", filed_future_ordinary=1e13),
    "filed_limit_matches_surplus": changed("filings", filed_surplus_limit=1e13),
    "filed_adjusted_surplus_matches": changed("filings", filed_adjusted_surplus=1.0),
    "filed_ratio_matches": changed("filings", filed_ratio_pct=pl.col("filed_ratio_pct") + 1),
    "charge_takes_no_more_than_the_dta": changed("rbc_impact", tac_removed=1e13),
    "components_give_the_acl": changed("rbc_covariance", acl=pl.col("acl") * 1.02),
    "study_finds_its_filers": changed("studies", not_found="1999"),
    "tax_discount_factor_is_a_fraction": changed("filings", tax_discount_factor=90.7),
    "runoff_inputs_settings_agree": changed("runoff_inputs", tax_rate=0.21),
    "carve_out_inputs_settings_agree": with_row("carve_out_inputs", recovery="self_sheltered"),
    "cash_flow_inputs_settings_agree": changed("cash_flow_inputs", dividends="final"),
    "payout_patterns_settings_agree": with_row("payout_patterns", interest_rate=0.06),
    "runoff_block_runs_off": replaced(
        "runoff_inputs", lambda rows: rows.with_columns(book_reserve=900.0)
    ),
    "carve_out_block_runs_off": with_row("carve_out_inputs", year=2006),
    "loss_used_is_within_the_loss": changed("carve_out_inputs", loss_used=1.0),
    "cash_flow_liability_runs_off": changed("cash_flow_inputs", interest_credited=9999.0),
    "base_scenario_exists": changed("cash_flow_inputs", base_scenario="Z"),
    "payout_pattern_pays_all": changed("payout_patterns", share_paid=60.0),
    "discounting_leaves_profit_unchanged": changed("runoff", book_profit=0.0),
    "required_capital_absorbs_losses": changed("runoff", distributable_earnings=0.01),
    "required_capital_reconciles": changed("runoff", required_capital=0.0),
    "block_has_a_filing": changed("runoff", cocode="99999", statement_year=2024),
    "carve_out_has_a_rate": changed("carve_out", average_tax_rate=None),
    "surplus_is_the_value_of_dividends": changed("cash_flow_surplus", pv_dividends=0.0),
    "payout_pattern_is_loaded": changed("filings", payout_pattern="other"),
    "share_is_a_fraction": changed("ownership", share=40.0),
    "shares_add_to_one_at_most": with_row("ownership", parent_cocode="99999"),
    "ownership_has_no_circle": changed("ownership", parent_cocode=pl.col("cocode")),
    "components_have_a_filing": changed("dta_components", cocode="99999"),
    "components_add_to_note9": changed("dta_components", amount=1e13),
    "capital_components_add_to_note9": changed("dta_components", character="capital", amount=1e13),
    "planning_is_a_percentage": changed("filings", planning_pct_capital=101.0),
    "recomputed_matches_filed": replaced(
        "admission", lambda rows: rows.with_columns(difference=6.0)
    ),
}
