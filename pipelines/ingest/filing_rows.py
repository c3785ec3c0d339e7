"""What is particular to filings, whichever reader they come from: their key, and Note 9 totals."""

import polars as pl

from pipelines.ingest.figure_names import figure_name
from pipelines.ingest.reading import Remark
from transforms.columns import split_lines
from transforms.core.keys import FILER_YEAR, FILING
from transforms.core.merge import filer_key
from transforms.states import state_code
from transforms.wording import dollars, first_that_holds


def _with_unknown(records: pl.DataFrame, kind: pl.DataType, *names: str) -> pl.DataFrame:
    """Add those of the columns that the records lack."""
    return records.with_columns(
        pl.lit(None, kind).alias(name) for name in names if name not in records
    )


def with_groups_marked(records: pl.DataFrame) -> pl.DataFrame:
    """S&P lists groups and whole industries among the companies, told only by name or key."""
    if "company" not in records:
        return records
    name = pl.col("company")
    key = pl.col("entity_key") if "entity_key" in records else pl.lit(None, pl.String)
    group = name.str.contains(
        r"(?i)\((?:(?:SNL|S&P|MI) [^()]*group|combined)\)$"
    ) | key.str.starts_with("GK")
    industry = name.str.contains(r"(?i)\bindustry$") & key.str.contains("^I[0-9]")
    if "entity_key" not in records and not records.select((group | industry).any()).item():
        return records
    sectors = {"pc": "P&C", "life": "Life|L&H", "health": "Health"}
    named = first_that_holds(
        {
            sector: name.str.contains(rf"(?:{words}) (?:Group\)|Industry)$")
            for sector, words in sectors.items()
        }
    )
    return _with_unknown(records, pl.String(), "cocode", "sector", "level").with_columns(
        level=pl.coalesce(
            "level", pl.when(group).then(pl.lit("group")).when(industry).then(pl.lit("industry"))
        ),
        # A group's row may carry its lead company's code, which must stay that company's.
        cocode=pl.when(group).then(key).otherwise(pl.coalesce("cocode", key)),
        sector=pl.coalesce("sector", pl.when(group | industry).then(named)),
    )


def loaded_under_a_key(records: pl.DataFrame) -> list[Remark]:
    """A company that has only S&P's key cannot merge with its filings from elsewhere."""
    if "entity_key" not in records or "level" not in records:
        return []
    keyed = records.filter(
        pl.col("cocode") == pl.col("entity_key"), pl.col("level").ne_missing("group")
    )
    if keyed.is_empty():
        return []
    message = (
        f"{keyed['place'][0]}: {keyed['cocode'].n_unique():,} companies have no NAIC code, "
        f"and are loaded under S&P's key, such as {keyed['cocode'][0]}. "
        "If they are also loaded under their codes, they count twice."
    )
    return [Remark("company_has_a_naic_code", message)]


def with_state_codes(records: pl.DataFrame) -> tuple[pl.DataFrame, list[Remark]]:
    """Each state as its two-letter code. What is no state becomes unknown, with a finding."""
    if "state" not in records:
        return records, []
    codes = {text: state_code(text) for text in records["state"].drop_nulls().unique()}
    unknown = records.filter(
        pl.col("state").is_in([text for text, code in codes.items() if not code])
    )
    remarks = [
        Remark(
            "state_is_valid",
            f'{place}: "{text}" is not a US state or territory, so the state is unknown.',
            cocode,
            year,
        )
        for place, text, cocode, year in unknown.select("place", "state", *FILING).rows()
    ]
    return records.with_columns(
        pl.col("state").replace_strict(codes, default=None, return_dtype=pl.String)
    ), remarks


def with_filer(records: pl.DataFrame) -> pl.DataFrame:
    """Add the key. A group has no company code of its own, so it may go by its name."""
    level = pl.col("level")
    return (
        _with_unknown(records, pl.String(), "cocode", "company", "sector", "level")
        .with_columns(
            cocode=pl.when(level == "industry")
            .then(None)
            .when(level == "group")
            .then(pl.coalesce("cocode", "group:" + pl.col("company")))
            .otherwise("cocode")
        )
        .with_columns(filer_key())
    )


def split_totals(records: pl.DataFrame, is_long: bool = False) -> tuple[pl.DataFrame, list[Remark]]:
    """Put each Note 9 total into its two columns: as ordinary, where the split is not given."""
    remarks = []
    records = records.with_columns(note9_unsplit=False)
    for line in (line for line in split_lines() if line in records):
        names = (f"{line}_ordinary", f"{line}_capital")
        records = _with_unknown(records, pl.Float64(), *names)
        if is_long:
            # The total and its parts are rows of their own. The total's row must see the parts.
            parts = (pl.col(name).drop_nulls().first().over(FILER_YEAR) for name in names)
            records = records.with_columns(
                pl.when(pl.col(line).is_not_null()).then(part).otherwise(name).alias(name)
                for name, part in zip(names, parts, strict=True)
            )
        total, ordinary, capital = pl.col(line), pl.col(names[0]), pl.col(names[1])
        message = pl.format(
            "{place}: {} is {}, and its ordinary and capital parts add to {}. The parts were loaded.",
            pl.lit(figure_name(line)),
            dollars(total),
            dollars(ordinary + capital),
        )
        apart = records.filter((total - ordinary - capital).abs() > 2 * pl.col("printed_unit"))
        remarks += [
            Remark("note9_parts_add_to_total", *row)
            for row in apart.select(message, *FILING).iter_rows()
        ]
        unsplit = total.is_not_null() & ordinary.is_null() & capital.is_null()
        records = records.with_columns(
            pl.coalesce(ordinary, total - capital.fill_null(0)),
            pl.coalesce(capital, total - ordinary.fill_null(total)),
            note9_unsplit=pl.col("note9_unsplit") | unsplit,
        ).drop(line)
    return records, remarks
