"""The section on studies: each one's totals, and who crosses an action level."""

from pipelines.present.query import literal
from pipelines.present.report import charts
from pipelines.present.report.academy import SECTOR_ORDER
from pipelines.present.report.exhibit import (
    Exhibit,
    Figure,
    Measure,
    Part,
    Row,
    Section,
    Source,
    count,
    plural,
    text,
)
from pipelines.present.report.listing import listing
from pipelines.present.report.what_ifs import RATIOS
from pipelines.present.study_notes import COUNTED_ONCE, study_notes
from pipelines.present.words import setting_words

_MOST_VARIANTS, _FEW_FILERS = 2000, 8


def _heat_map(source: Source, where: str, year: int, exhibit: Exhibit) -> Figure | None:
    varied = [
        it["parameter"]
        for it in source.rows(
            f"SELECT parameter FROM study_variants {where} AND variant = 1 AND varied ORDER BY rowid"
        )
    ]
    if len(varied) < 2:
        return None

    def value_of(parameter: str) -> str:
        return f"any_value(text_value) FILTER (parameter = {literal(parameter)})"

    cells = source.rows(
        f"SELECT variant, {value_of(varied[1])} AS x, {value_of(varied[0])} AS y, "
        "any_value(surplus_change) AS value FROM study_variants JOIN study_summary USING "
        "(study, variant) "
        f"{where} AND year = {year} AND sector = 'all' AND band = 'all' AND surplus_change IS "
        "NOT NULL GROUP BY variant QUALIFY variant = min(variant) OVER (PARTITION BY x, y) "
        "ORDER BY variant"
    )
    if not 1 < len(cells) <= 2500:
        return None
    keys = {"x": varied[1].split(".")[-1], "y": varied[0].split(".")[-1]}
    drawn = [
        it
        | {side: setting_words(key, it[side], source.titles) for side, key in keys.items()}
        | {
            "text": exhibit.written(Measure("", ""), it["value"]),
            "value": it["value"] / exhibit.scale,
        }
        for it in cells
    ]
    caption = f"{exhibit.title}: the change in surplus" + (
        ", at the first value of each other key." if varied[2:] else "."
    )
    across, down = (key.replace("_", " ").capitalize() for key in keys.values())
    return charts.heat_map(drawn, across, down, exhibit.amount_unit, caption)


def _by_filer(source: Source, study: Row, year: int, page_rows: int) -> Part:
    """All of a few companies, and of many those that cross a level."""
    rows, grid = (
        f"FROM study_results WHERE study = {literal(study['study'])} AND year = {year}",
        study["variants"] > 1,
    )
    if not study["has_details"]:
        return "This study keeps totals only. To see who crosses an action level, run one variant alone."
    measures = [
        *[text("label", "Variant")] * grid,
        text("cocode", "Code"),
        text("company", "Company"),
        Measure("year", "Year", "year", working=True),
        Measure("surplus_change", "Change in surplus"),
        *RATIOS,
        text("action_level_before", "Level before"),
        text("action_level_after", "Level after"),
        text("estimated", "Estimate"),
    ]
    crossing = "action_level_before <> action_level_after"
    few = source.one(f"SELECT count(*) {rows}") <= _FEW_FILERS
    exhibit = listing(
        source,
        f"{'Filers' if few else 'Crossing'}, {study['title']}",
        f"{'Each company' if few else 'Who crosses an action level, the largest first'}: {study['title']}",
        measures,
        f"{rows} AND ({few} OR {crossing}) ORDER BY variant, tac_before DESC NULLS LAST, cocode",
        "row" if grid else "company",
        page_rows=_FEW_FILERS if few else page_rows,
    )
    return exhibit if exhibit.rows else "No company crosses an action level."


def study_parts(source: Source, study: Row, page_rows: int = 4) -> list[Part | None]:
    where, grid = f"WHERE study = {literal(study['study'])}", study["variants"] > 1
    year = source.one(
        f"SELECT year FROM study_summary {where} ORDER BY year = {source.year} DESC, year DESC LIMIT 1"
    )
    if year is None:
        return [f"{study['title']}: this study selects none of these companies."]
    measures = [
        text("label", "Variant") if grid else text("sector", "Sector"),
        Measure("surplus_change", "Change in surplus"),
        Measure("surplus_change_estimated", "Of it, estimated"),
        *RATIOS,
        count("filers", "Companies"),
        count("moved_down", "To a worse level"),
        count("moved_up", "To a better one"),
        count("not_computed", "Carried unchanged"),
    ]
    order = (
        f"AND sector = 'all' ORDER BY variant LIMIT {_MOST_VARIANTS}"
        if grid
        else f"ORDER BY sector <> 'all', {SECTOR_ORDER}"
    )
    more = study["variants"] - _MOST_VARIANTS
    exhibit = source.exhibit(
        study["title"],
        f"{study['title']} (year end {year})",
        measures,
        f"FROM study_summary {where} AND year = {year} AND band = 'all' {order}",
        left_out=plural(more, "further variant", "further variants") if more > 0 else "",
    )
    heat_map = _heat_map(source, where, year, exhibit)
    exhibit.page_rows = 0 if heat_map else 10 if grid else page_rows
    if not grid and len(exhibit.rows) == 2:
        exhibit.page_rows = None
    notes = " ".join(study_notes(source.connection, study["study"], year))
    return [exhibit, heat_map, notes, _by_filer(source, study, year, page_rows)]


def studies(source: Source) -> Section:
    section = Section(
        "studies", "Studies", "Each against its baseline.", "a study that the home keeps"
    )
    for study in source.rows("FROM studies ORDER BY study"):
        section.add(*study_parts(source, study))
    # What holds for every study is said once.
    if any(isinstance(part, str) and COUNTED_ONCE in part for part in section.parts):
        section.lead += f" {COUNTED_ONCE}"
        parts, section.parts = section.parts, []
        section.add(
            *(
                part.replace(COUNTED_ONCE, "").strip() if isinstance(part, str) else part
                for part in parts
            )
        )
    return section
