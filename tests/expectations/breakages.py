"""For each check, a change to sound tables that it must notice."""

import polars as pl

from transforms.columns import tables


def changed(table, **values):
    """Change the table's first row."""

    def change(frames):
        first = pl.int_range(pl.len()) == 0
        frames[table] = frames[table].with_columns(
            pl.when(first)
            .then(it if isinstance(it, pl.Expr) else pl.lit(it))
            .otherwise(name)
            .alias(name)
            for name, it in values.items()
        )

    return change


def replaced(table, make):
    return lambda frames: frames.update({table: make(frames[table])})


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
        for column in table.inputs:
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
    "note9_is_split_by_character": changed("filings", note9_unsplit=True),
    "prior_year_agrees": with_row("filing_records", years_later=1, surplus=1.0),
    "history_parts_add_to_total": changed("industry_history", dta_total=1.0),
    "sectors_add_to_all": changed("industry_history", dta_admitted=1.0),
    "filers_do_not_drop": replaced(
        "filings", lambda it: it.filter((pl.col("year") == 2023) | (pl.col("sector") != "pc"))
    ),
    "companies_match_industry_row": with_row("filings", level="industry", surplus=1.0),
    "implied_charge_restores_the_ratio": changed("implied_charge", implied_charge=0.9),
    "band_counts_add_up": changed("capitalization_bands", companies=999),
}
