"""The section on studies: each one's totals, and who crosses an action level."""

from collections.abc import Sequence

from pipelines.present.report.exhibit import Content, Exhibit, Figure, Row, Section
from pipelines.present.report.queries import MOST_ROWS, Queries
from pipelines.present.report.study_notes import COUNTED_ONCE, study_notes
from pipelines.present.study_words import (
    StudySettings,
    parameter_words,
    study_settings,
    value_words,
)
from pipelines.present.words import COMPANIES, capitalized, plural

FEW_FILERS, _ROWS_ON_A_PAGE = 8, 4
# A page has no room for these columns. A terminal has.
_DETAILS = ("year", "trend_unknown", "filers_estimated", "dta_before", "dta_after", "carried")


def of_study(queries: Queries, study: Row, year: int | None = None) -> Queries:
    """With the parameters that a study's queries take: for one year, or by default for all."""
    return queries.given(year, study=study["study"], only_year=year, is_grid=study["variants"] > 1)


def settings_of(queries: Queries, study: Row, rows: Sequence[Row] = ()) -> StudySettings:
    """With the variants that these rows are of."""
    variants = {row["variant"] for row in rows}
    return study_settings(queries.connection, study["study"], queries.titles, variants)


def worded(queries: Queries, study: Row, exhibit: Exhibit) -> Exhibit:
    """With each row's variant in words."""
    if study["variants"] == 1:
        return exhibit.without("label")
    settings = settings_of(queries, study, exhibit.rows)
    for row in exhibit.rows:
        row["label"] = settings.label(row["variant"])
    return exhibit


def totals(queries: Queries, study: Row, title: str) -> Exhibit:
    exhibit = queries.exhibit("study_totals", study["title"], title, MOST_ROWS, year=queries.year)
    if (more := exhibit.row_count - MOST_ROWS) > 0:
        exhibit.left_out = plural(more, "further variant", "further variants")
    exhibit = worded(queries, study, exhibit)
    return exhibit.without("sector") if study["variants"] > 1 else exhibit


def filers_of(queries: Queries, study: Row, few: int, page_rows: int) -> Exhibit | str:
    """All of `few` filers, and of more those that cross a level. If there is none, why."""
    if not study["has_details"]:
        return "This study keeps totals only, so it does not name who crosses an action level."
    title, is_grid = study["title"], study["variants"] > 1
    exhibit = queries.given(few=few).listing(
        "study_filers",
        f"Crossing, {title}",
        f"Who crosses an action level, the largest first: {title}",
        ("row", "rows") if is_grid else COMPANIES,
        year=queries.year,
        page_rows=page_rows,
    )
    if not exhibit.rows:
        return "No company crosses an action level."
    if exhibit.rows[0]["is_of_a_few"]:
        exhibit.sheet, exhibit.title = f"Filers, {title}", f"Each company: {title}"
        exhibit.page_rows = few
    return worded(queries, study, exhibit).without("sector")


def for_a_page(exhibit: Exhibit) -> Exhibit:
    return exhibit.without(*_DETAILS)


def _heat_map(queries: Queries, study: Row, exhibit: Exhibit) -> Figure | None:
    varied = settings_of(queries, study).varied
    if len(varied) < 2:
        return None
    keys = {"x": varied[1], "y": varied[0]}
    cells = queries.given(across=keys["x"], down=keys["y"]).rows("study_heat_map")
    if not 1 < len(cells) <= 2500:
        return None
    variants = settings_of(queries, study, cells).variants
    for cell in cells:
        values = variants[cell["variant"]]
        cell |= {side: value_words(key, values[key], exhibit.titles) for side, key in keys.items()}
        cell |= {"text": exhibit.amount(cell["value"]), "value": cell["value"] / exhibit.scale}
    caption = f"{exhibit.title}: the change in surplus" + (
        ", at the first value of each other setting." if varied[2:] else "."
    )
    across, down = (capitalized(parameter_words(key)) for key in keys.values())
    return Figure(caption, "heat_map", (cells, across, down, exhibit.amount_unit))


def _study_parts(queries: Queries, study: Row) -> list[Content | None]:
    """Of the one year that `queries` is given."""
    exhibit = for_a_page(totals(queries, study, f"{study['title']} (year end {queries.year})"))
    heat_map = _heat_map(queries, study, exhibit)
    exhibit.page_rows = 0 if heat_map else 10 if study["variants"] > 1 else _ROWS_ON_A_PAGE
    filers = filers_of(queries, study, FEW_FILERS, _ROWS_ON_A_PAGE)
    notes = (note.text for note in study_notes(queries, with_counted_once=False))
    about = " ".join([settings_of(queries, study).description, *notes])
    return [exhibit, heat_map, about, filers if isinstance(filers, str) else for_a_page(filers)]


def studies(queries: Queries) -> Section:
    """Each study is shown in the report year if it has that, and else in its last year before."""
    section = Section("studies", "Studies", empty="a study that the home keeps")
    for study in queries.rows("studies"):
        years = [year for year in study["years"] or () if year <= queries.year]
        if not years:
            section.add(
                f"{study['title']}: this study is of a later year, or selects none of these companies."
            )
            continue
        in_its_year = of_study(queries, study, years[-1])
        section.add(*_study_parts(in_its_year, study))
        # What holds for every study is said once.
        if in_its_year.row("study_caveats")["is_consolidated"]:
            section.lead = COUNTED_ONCE
    return section
