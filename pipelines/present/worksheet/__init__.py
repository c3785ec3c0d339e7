"""One filer's calculation, read back from the warehouse. Nothing is computed again."""

from itertools import groupby

import duckdb

from pipelines.present.figures import amount
from pipelines.present.query import fetch, literal
from pipelines.present.words import SECTORS
from pipelines.present.worksheet.admission import admission_parts
from pipelines.present.worksheet.charge import charge_parts
from pipelines.present.worksheet.sheet import Case, Cell, Part, Row, Worksheet, exact_percentage
from pipelines.present.worksheet.study import study_parts
from transforms.columns import columns
from transforms.core.keys import FILING
from transforms.errors import Refusal
from transforms.labels import caption

__all__ = ["Worksheet", "worksheet"]

_BASES = {
    "schedule": "its schedule of reversals, taxes paid and projected income",
    "note9": "Note 9, with the gate, the limit and the offset recomputed",
    "estimated": "an ESTIMATE; the result says why",
    "balance_sheet": "the balance sheet alone",
    "insufficient": "too little to give a figure",
}
_NAMES = (*FILING, "company", "sector", "level", "synthetic", "state", "group_code")
_PRECEDENCE = "ORDER BY years_later, batch DESC, load_id DESC, position DESC"


def _rows(connection: duckdb.DuckDBPyConnection, query: str) -> list[Row]:
    return fetch(connection, query).dicts()


def _filing(connection: duckdb.DuckDBPyConnection, cocode: str, year: int | None) -> Row:
    filings = _rows(connection, f"FROM filings WHERE cocode = {literal(cocode)} ORDER BY year")
    if not filings:
        raise Refusal(f"No filing has the code {cocode}. dtabridge sql companies lists them.")
    if not (found := [filing for filing in filings if year in (None, filing["year"])]):
        years = ", ".join(str(filing["year"]) for filing in filings)
        raise Refusal(f"{cocode} has no filing for {year}. Pass --year with one of {years}.")
    return found[-1]


def _source(record: Row) -> str:
    marks = {"recognised": " (recognised from a picture)", "audited": " (audited statement)"}
    return f"{record['file']}, {record['place']}" + "".join(
        words for mark, words in marks.items() if record.get(mark)
    )


def _first_to_give(records: list[Row], name: str) -> Row | None:
    return next((record for record in records if record[name] is not None), None)


def _as_given(case: Case, name: str, value: Cell) -> Cell:
    """An amount stays a number. Any other input is put as a reader would say it."""
    match columns()[name].unit, value:
        case "flag", _:
            return "Yes" if value else "No"
        case "percent", float(number):
            return exact_percentage(round(number, 4) / 100)
        case "fraction", float(number):
            return exact_percentage(number)
    words = {"regime": case.titles, "taxed_as": {"life": "Life", "nonlife": "Non-life"}}
    return words.get(name, {}).get(str(value), value)


def _inputs(case: Case, records: list[Row]) -> Part:
    part = Part("Inputs", ("", "", ""))
    names = list(records[0])
    for name in (column for column in names[: names.index("filer")] if column not in _NAMES):
        if record := _first_to_give(records, name):
            part.columns[len(part.rows)] = name
            part.total(caption(name), _as_given(case, name, record[name]), _source(record))
            part.came_from(record)
    return part


def _line_of(record: Row) -> tuple[bool, str, int]:
    """Ordinary lines come first."""
    return record["character"] != "ordinary", record["character"], record["tax_year"]


def _schedule(records: list[Row]) -> Part:
    names: tuple[str, ...] = ("taxes_paid", "reversal", "taxable_income")
    if any(record.get("loss_carryforward") is not None for record in records):
        names += ("loss_carryforward",)
    part = Part("Schedule", ("", *map(caption, names), ""))
    for (_, character, tax_year), group in groupby(sorted(records, key=_line_of), _line_of):
        alike = list(group)
        given = {name: _first_to_give(alike, name) for name in names}
        cells = (amount(record[name]) if record else "" for name, record in given.items())
        used = [record for record in given.values() if record]
        sources = dict.fromkeys(map(_source, used))
        part.rows.append((f"{character} {tax_year}", *cells, "; ".join(sources)))
        if len(sources) == 1:
            part.came_from(used[0])
    return part


def _finding(row: Row) -> str:
    reviewed = f" Dismissed: {why}" if (why := row.get("dismissed_because")) else ""
    return f"{'Note: ' * (row['severity'] == 'note')}{row['message']}{reviewed}"


def worksheet(
    connection: duckdb.DuckDBPyConnection, cocode: str, year: int | None, regime: str
) -> Worksheet:
    filing = _filing(connection, cocode, year)
    where = f"WHERE cocode = {literal(cocode)} AND year = {filing['year']}"
    rules = _rows(connection, "FROM rules")
    regimes = dict.fromkeys(rule["rule"] for rule in rules if rule["kind"] == "regime")
    if regime not in regimes:
        raise Refusal(
            f'There is no regime "{regime}". Pass --regime with one of {", ".join(regimes)}.'
        )
    results = {row["regime"]: row for row in _rows(connection, f"FROM admission {where}")}
    result = results[regime]
    schedule = _rows(connection, f"FROM schedule_records {where} {_PRECEDENCE}")
    terms = f"window_years = {result['window_years'] or 0} AND horizon_years = {result['horizon_years'] or 0}"
    worked = f"FROM schedule_workings {where} AND {terms} ORDER BY tax_year"
    workings = _rows(connection, worked) if schedule else []
    named = f"cocode = {literal(cocode)} AND statement_year = {filing['year']}"
    blocks = _rows(connection, f"FROM runoff WHERE {named} ORDER BY block, year")
    has_components = bool(_rows(connection, f"FROM rbc_covariance {where}"))
    case = Case(filing, result, results["in_force"], rules, workings, blocks, has_components)

    applied = result["applied_regime"] or regime
    heading = [
        f"{filing['company'] or 'Unnamed filer'} ({cocode}), {SECTORS[filing['sector']]}, {filing['year']}"
        + (" (SYNTHETIC DATA)" if filing["synthetic"] else ""),
        f"Regime: {case.titles[regime]}"
        + (f", here {case.titles[applied]}" if applied != regime else ""),
        f"It rests on {_BASES[result['basis']]}. Amounts are dollars.",
    ]
    records = _rows(connection, f"FROM filing_records {where} {_PRECEDENCE}")
    parts = [_inputs(case, sorted(records, key=lambda record: bool(record.get("audited"))))]
    parts += [_schedule(schedule)] if schedule else []
    parts += admission_parts(case)
    parts += charge_parts(case, _rows(connection, f"FROM rbc_impact {where}"))
    studied = f"FROM study_results JOIN studies USING (study) {where} ORDER BY study, variant"
    # A publication of release 0.1.0 does not have a study's steps.
    if variants := [row for row in _rows(connection, studied) if "reached_surplus" in row]:
        names = "(SELECT cocode AS subsidiary, year, company FROM filings)"
        links = f"FROM study_look_through JOIN {names} USING (subsidiary, year) {where}"
        parts += study_parts(connection, case, variants, _rows(connection, links))
    findings = [_finding(row) for row in _rows(connection, f"FROM findings {where}")]
    return Worksheet(heading, parts, findings, result)
