"""The section on studies: each one's totals, and who crosses an action level."""

from pipelines.present.report.exhibit import Content, Exhibit, Figure, Row, Section
from pipelines.present.report.queries import MOST_ROWS, Queries
from pipelines.present.report.study_notes import COUNTED_ONCE, study_notes
from pipelines.present.words import COMPANIES, plural, setting_words

_FEW_FILERS = 8
# A page has no room for these columns. A terminal has.
_DETAILS = ("year", "trend_unknown", "filers_estimated", "dta_before", "dta_after", "carried")


def of_study(queries: Queries, study: Row, year: int | None = None) -> Queries:
    """With the parameters that a study's queries take: for one year, or by default for all."""
    return queries.given(year, study=study["study"], only_year=year, is_grid=study["variants"] > 1)


def totals(queries: Queries, study: Row, title: str) -> Exhibit:
    exhibit = queries.exhibit("study_totals", study["title"], title, MOST_ROWS, year=queries.year)
    if (more := exhibit.row_count - MOST_ROWS) > 0:
        exhibit.left_out = plural(more, "further variant", "further variants")
    return exhibit.without("sector" if study["variants"] > 1 else "label")


def filers_of(queries: Queries, study: Row, few: int, page_rows: int) -> Exhibit | str:
    """All of `few` filers, and of more those that cross a level. If there is none, why."""
    if not study["has_details"]:
        return "This study keeps totals only. To see who crosses an action level, run one variant alone."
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
    return exhibit if is_grid else exhibit.without("label")


def for_a_page(exhibit: Exhibit) -> Exhibit:
    return exhibit.without(*_DETAILS)


def _heat_map(queries: Queries, varied: list[str], exhibit: Exhibit) -> Figure | None:
    if len(varied) < 2:
        return None
    cells = queries.given(across=varied[1], down=varied[0]).rows("study_heat_map")
    if not 1 < len(cells) <= 2500:
        return None
    keys = {"x": varied[1].split(".")[-1], "y": varied[0].split(".")[-1]}
    for cell in cells:
        cell |= {side: setting_words(key, cell[side], exhibit.titles) for side, key in keys.items()}
        cell |= {"text": exhibit.amount(cell["value"]), "value": cell["value"] / exhibit.scale}
    caption = f"{exhibit.title}: the change in surplus" + (
        ", at the first value of each other key." if varied[2:] else "."
    )
    across, down = (key.replace("_", " ").capitalize() for key in keys.values())
    return Figure(caption, "heat_map", (cells, across, down, exhibit.amount_unit))


def _in_one_year(queries: Queries, study: Row) -> Queries:
    """In the report year if the study has it, and else in its latest."""
    year = queries.year if queries.year in study["years"] else study["years"][-1]
    return of_study(queries, study, year)


def study_parts(
    queries: Queries, study: Row, page_rows: int, with_counted_once: bool = True
) -> list[Content | None]:
    if not study["years"]:
        return [f"{study['title']}: this study selects none of these companies."]
    queries = _in_one_year(queries, study)
    exhibit = for_a_page(totals(queries, study, f"{study['title']} (year end {queries.year})"))
    heat_map = _heat_map(queries, study["varied"] or [], exhibit)
    exhibit.page_rows = 0 if heat_map else 10 if study["variants"] > 1 else page_rows
    filers = filers_of(queries, study, _FEW_FILERS, page_rows)
    notes = " ".join(study_notes(queries, with_counted_once))
    return [exhibit, heat_map, notes, filers if isinstance(filers, str) else for_a_page(filers)]


def studies(queries: Queries) -> Section:
    lead = "Each against its baseline."
    section = Section("studies", "Studies", lead, "a study that the home keeps")
    for study in queries.rows("studies"):
        section.add(*study_parts(queries, study, page_rows=4, with_counted_once=False))
        # What holds for every study is said once.
        if study["years"] and _in_one_year(queries, study).row("study_caveats")["is_consolidated"]:
            section.lead = f"{lead} {COUNTED_ONCE}"
    return section
