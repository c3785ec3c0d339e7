"""The messages of release 0.2.0, for the checks that have been reworded since. Nobody sees them.

That release made a finding's id from its message, and a home keeps only the id of a dismissal. So
these must stay to the letter. When you reword a warning that 0.2.0 had, add its old message here.
"""

import polars as pl
from polars import col, lit

from transforms.arithmetic import ratio
from transforms.wording import dollars, percent, with_dollars


def _differs(first_words: str, first: pl.Expr, second_words: str, second: pl.Expr) -> pl.Expr:
    text = f"{first_words} {{}}, and {second_words} {{}}: a difference of {{}}."
    return with_dollars(text, first, second, (first - second).abs())


def _restated(other: str) -> pl.Expr:
    return with_dollars(
        f"{{column_name}} is {{}} in {{file_kept}}, {{place_kept}}, and {{}} in the {other} "
        "{file}, {place}. The first is used.",
        "value_kept",
        "value",
    )


MESSAGES = {
    **{
        f"{name}_is_not_negative": with_dollars(
            f"{name} is negative: {{}}. A net DTL belongs in net_dtl.", name
        )
        for name in ("dta_admitted", "dta_nonadmitted", "gross_dta_ordinary", "gross_dta_capital")
    },
    **{
        f"{name}_does_not_jump": pl.format(
            f"{name} went from {{}} in {{}} to {{}} in {{year}}, a jump of 100 times or more. "
            "Check the units of both years.",
            dollars(f"last_{name}"),
            col("year") - 1,
            dollars(name),
        )
        for name in ("surplus", "admitted_assets", "tac", "acl")
    },
    **{
        f"{name}_is_a_percentage": pl.format(
            f"CHECK THE UNITS: {name} is {{}}, which looks like a multiple. It is read as a "
            "percentage, so write 403 for 403%.",
            name,
        )
        for name in ("filed_ratio_pct", "combined_ratio_pct")
    },
    **{
        f"{name}_without_dta_agrees": _differs(
            f"{name}_without_dta is",
            col(f"{name}_without_dta"),
            f"{words} less the admitted DTA, which is used, is",
            col(name) - col("dta_admitted"),
        )
        for name, words in (("surplus", "surplus"), ("tac", "TAC"))
    },
    "units_are_consistent": pl.format(
        "CHECK THE UNITS of {file}. Its amounts for {year} ({}) are about {how_far}.",
        col("names").list.join(", "),
    ),
    "prior_year_agrees": _restated("later"),
    "audited_figure_agrees": _restated("audited"),
    "life_has_no_ordinary_carryback": with_dollars(
        "The ordinary step (a) is {}, yet a life insurer's ordinary loss cannot be carried back "
        "from year-end 2017. If this filer is taxed as non-life, set taxed_as to nonlife.",
        "filed_carryback_ordinary",
    ),
    "recomputed_matches_filed": _differs(
        "The rule in force gives a net DTA of",
        col("filed_net") + col("difference"),
        "the filed one is",
        col("filed_net"),
    ),
    "filers_do_not_drop": pl.format(
        "The count of {sector} filers is {filers} in {year}, against {last_filers} the year before. "
        "A file may be missing."
    ),
    "companies_match_industry_row": pl.format(
        '{amount} of the loaded {sector} companies ({filers}) is {}, or {} of the {} in "{company}".',
        dollars("summed"),
        percent(ratio(col("summed"), col("value"))),
        dollars("value"),
    ),
    "schedule_is_usable": lit(
        "The schedule lacks reversals, or the taxable_income of an early one. Only discounting can use it."
    ),
}
