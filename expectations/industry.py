"""Expectations on the industry tables."""

import polars as pl

from expectations.structure import blocking, row_name, structure, warning
from expectations.suite import agree, between, compare, float_noise
from transforms.arithmetic import ratio
from transforms.labels import caption
from transforms.populations import ALL_SECTORS, COMPANIES, companies, populations, with_all_sectors
from transforms.wording import dollars, percent, with_dollars

FEWEST_FILERS = 0.75
FURTHEST_FROM_INDUSTRY = 0.10
_COMPARED = ("dta_admitted", "dta_nonadmitted", "surplus", "tac")


def _sectors_beside_total(industry_history: pl.DataFrame) -> pl.DataFrame:
    is_total = pl.col("sector") == ALL_SECTORS
    return (
        industry_history.filter(pl.col("population") == COMPANIES)
        .group_by("year")
        .agg(
            sectors=pl.col("dta_admitted").filter(~is_total).sum(),
            total=pl.col("dta_admitted").filter(is_total).sum(),
        )
    )


def _band_counts(
    capitalization_bands: pl.DataFrame, band_exclusions: pl.DataFrame, filings: pl.DataFrame
) -> pl.DataFrame:
    key = ["sector", "year"]
    counted = pl.concat(
        table.select(*key, "companies") for table in (capitalization_bands, band_exclusions)
    )
    filed = with_all_sectors(companies(filings).select(key)).group_by(key).agg(filed=pl.len())
    both = counted.group_by(key).sum().join(filed, on=key, how="full", coalesce=True)
    return both.with_columns(pl.col("companies", "filed").fill_null(0))


def _causes_beside_filings(
    nonadmitted_by_band: pl.DataFrame, filings: pl.DataFrame
) -> pl.DataFrame:
    key = ["sector", "year"]
    in_bands = nonadmitted_by_band.group_by(key).agg(in_bands=pl.col("dta_nonadmitted").sum())
    rows = with_all_sectors(companies(filings).select(*key, "dta_nonadmitted"))
    filed = rows.group_by(key).agg(filed=pl.col("dta_nonadmitted").sum())
    both = in_bands.join(filed, on=key, how="full", coalesce=True)
    return both.with_columns(pl.col("in_bands", "filed").fill_null(0))


def _filers_by_year(filings: pl.DataFrame) -> pl.DataFrame:
    """Also a sector that is wholly missing from a year in which others filed."""
    rows = companies(filings)
    counts = rows.group_by("sector", "year").agg(filers=pl.len())
    last = counts.select("sector", pl.col("year") + 1, last_filers="filers")
    loaded = last.filter(pl.col("year").is_in(rows["year"].unique().implode()))
    return loaded.join(counts, on=["sector", "year"], how="left").with_columns(
        pl.col("filers").fill_null(0)
    )


def _companies_beside_industry(filings: pl.DataFrame) -> pl.DataFrame:
    amounts = (
        populations(filings, *_COMPARED)
        .unpivot(_COMPARED, index=["population", "sector", "year"], variable_name="amount")
        .drop_nulls("value")
    )
    single = pl.col("population") == COMPANIES
    key = ["sector", "year", "amount"]
    sums = amounts.filter(single).group_by(key).agg(summed=pl.col("value").sum(), filers=pl.len())
    return amounts.filter(~single).join(sums, on=key).rename({"population": "company"})


_admitted, _nonadmitted = pl.col("dta_admitted"), pl.col("dta_nonadmitted")
_causes = [pl.col(name) for name in ("gate", "horizon", "surplus_limit", "unexplained")]
_sector = pl.col("sector").replace("pc", "P&C")
_share = ratio(pl.col("summed"), pl.col("value"))

SUITES = (
    structure("companies"),
    structure(
        "industry_history",
        agree(
            "history_parts_add_to_total",
            "Admitted and non-admitted DTA add to the total",
            pl.sum_horizontal(_admitted, _nonadmitted),
            pl.sum_horizontal("dta_total", "dta_unpaired"),
            float_noise(_admitted, _nonadmitted),
            pl.format("{}: the parts do not add to the total.", row_name("industry_history")),
        ),
    ),
    blocking(
        "industry_history",
        "totals",
        agree(
            "sectors_add_to_all",
            "The sectors' admitted DTA adds to that of all sectors",
            pl.col("sectors"),
            pl.col("total"),
            float_noise(pl.col("total")),
            with_dollars("{year}: the sectors add to {}, not {}.", "sectors", "total"),
        ),
        rows=_sectors_beside_total,
    ),
    warning(
        "industry_history",
        "coverage",
        between(
            "filers_do_not_drop",
            f"A sector has at least {FEWEST_FILERS:.0%} of last year's filers",
            pl.col("filers") / pl.col("last_filers"),
            pl.format(
                "The number of {} filers fell from {last_filers} in {} to {filers} in {year}. "
                "A file may be missing.",
                _sector,
                pl.col("year") - 1,
            ),
            low=FEWEST_FILERS,
        ),
        rows=_filers_by_year,
    ),
    warning(
        "industry_history",
        "benchmarks",
        between(
            "companies_match_industry_row",
            f"Company sums are within {FURTHEST_FROM_INDUSTRY:.0%} of an industry row",
            (_share - 1).abs().round(12),
            pl.format(
                '{} of the loaded {} companies ({filers}) is {}, or {} of the {} in "{company}".',
                pl.col("amount").replace({name: caption(name) for name in _COMPARED}),
                _sector,
                dollars("summed"),
                percent(_share),
                dollars("value"),
            ),
            high=FURTHEST_FROM_INDUSTRY,
        ),
        rows=_companies_beside_industry,
    ),
    structure(
        "implied_charge",
        agree(
            "implied_charge_restores_the_ratio",
            "With all of the DTA admitted and the implied charge on it, the ratio is the reported one",
            pl.col("ratio_reported")
            * (2 * pl.col("acl") + pl.col("implied_charge") * pl.col("dta_total")),
            pl.col("tac") + _nonadmitted,
            float_noise(pl.col("tac"), _nonadmitted),
            pl.format(
                "{}: the charge does not give back the reported ratio.", row_name("implied_charge")
            ),
        ),
    ),
    structure("company_ratios"),
    structure("capitalization_bands"),
    blocking(
        "capitalization_bands",
        "totals",
        compare(
            "band_counts_add_up",
            "Companies in bands and companies left out add to all companies",
            "companies",
            "==",
            "filed",
            pl.format("{sector}, {year}: {companies} companies are counted, of {filed}."),
        ),
        rows=_band_counts,
    ),
    structure(
        "nonadmitted_by_band",
        agree(
            "causes_add_to_nonadmitted",
            "The gate, the horizon, the limit and what is unexplained add to the filed non-admitted DTA",
            pl.sum_horizontal(_causes),
            _nonadmitted.fill_null(0),
            float_noise(*(cause.fill_null(0) for cause in _causes)),
            pl.format(
                "{}: the causes do not add to the filed non-admitted DTA.",
                row_name("nonadmitted_by_band"),
            ),
        ),
    ),
    blocking(
        "nonadmitted_by_band",
        "totals",
        agree(
            "bands_hold_all_nonadmitted",
            "The bands hold all of the non-admitted DTA that the companies filed",
            pl.col("in_bands"),
            pl.col("filed"),
            float_noise(pl.col("filed")),
            with_dollars("{sector}, {year}: the bands hold {}, of {}.", "in_bands", "filed"),
        ),
        rows=_causes_beside_filings,
    ),
)
