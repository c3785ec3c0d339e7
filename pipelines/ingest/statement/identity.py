"""Whose statement it is, for which year, and on which blank."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import polars as pl

from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.statement.blanks import Blank, PageLayout, blanks
from pipelines.ingest.statement.document import Page
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.schedule_y_rows import Entity
from pipelines.ingest.statement.words import Row, plain, read_the_same
from pipelines.ingest.tables.cells import parse_codes
from transforms.states import state_code

RUNNING_HEAD = re.compile(
    r"statement (?:for the year(?: ended)?|as of) (?:december 31,? ?)?((?:19|20)\d\d),? of(?: the)?\b ?(.*)",
    re.IGNORECASE,
)
_QUARTERLY = re.compile(
    r"quarterlystatement(asof|ofthe|forthe)|statement(asof|forthe(quarter|period)ended)"
    r"(march31|june30|september30)|currentstatementdate"
)
_COCODE = re.compile(r"naic company code (\d{5})\b")
_GROUP = re.compile(r"naic group code (?:current )?(\d{1,5})\b")
# As the filing software prints it: this year's code and last year's, and then the company's.
_CLEAR_GROUP = re.compile(
    r"naic group code (?:current )?(\d{3,5})\b(?: current)?(?: period)?(?: prior)?"
    r"(?: \d{3,5})?(?: prior)?(?: period)?(?: [a-z]|$)"
)
_DOMICILE = re.compile(
    r"State of Domicile(?: or \w+ of Entry)?:? (.+?) ?(?:,|Country of|$)", re.IGNORECASE
)


@dataclass(frozen=True)
class Codes:
    cocode: str
    group_code: str | None = None
    is_clear: bool = False


def refuse_other_statements(pages: Iterable[Page]) -> None:
    for page in pages:
        if _QUARTERLY.search(page.head_letters):
            raise Unreadable("it is a quarterly statement. Give the annual one, as of 31 December.")
        if re.search(r"combined(annual)?statementfortheyear", page.head_letters):
            raise Unreadable("it is a group's combined statement. Give each company's own.")


def _sure(row: Row, digits: str) -> int | None:
    """A recognised year or code has no sum, so two readings of it must agree."""
    return int(digits) if read_the_same(word for word in row.words if digits in word.text) else None


def running_head(page: Page) -> tuple[int | None, str | None]:
    """The year and the company at the top of a page."""
    for position, row in enumerate(page.top(3)):
        if found := RUNNING_HEAD.search(row.text):
            # A name in larger type may sit a little above or below the rest.
            beside = [
                other
                for other in page.top(position + 2)
                if 0 < abs(other.baseline - row.baseline) < 5
            ]
            return _sure(row, found[1]), found[2] or (beside[0].text if beside else None)
    return None, None


def bare_name(company: str) -> str:
    """What two spellings of a company's name share."""
    words = plain(company.replace("&", " and ")).removeprefix("the ").split()
    return "".join({"co": "company", "ins": "insurance"}.get(word, word) for word in words)


def same_statement(page: Page, first: Page) -> bool:
    """One PDF may bind several companies' or years' statements together."""
    (year, name), (first_year, first_name) = running_head(page), running_head(first)
    one, other = bare_name(name or ""), bare_name(first_name or "")
    same_year = year is None or first_year is None or year == first_year
    is_near = (page.recognised or first.recognised) and SequenceMatcher(
        None, one, other
    ).ratio() > 0.9
    return same_year and (one.startswith(other) or other.startswith(one) or is_near)


def year_and_company(
    front: Sequence[Page], first: Page, second: Page | None, options: ReadOptions
) -> tuple[int | None, str | None]:
    year, company = running_head(first)
    if second and not year:
        year = running_head(second)[0]
    for page in reversed(front):
        if ended := re.search(r"fortheyearend(?:ed|ing)december31((?:19|20)\d\d)", page.letters):
            dated = (row for row in page.rows if ended[1] in row.text)
            year = year or next((_sure(row, ended[1]) for row in dated), int(ended[1]))
            for above, row in zip(page.rows, page.rows[1:12], strict=False):
                if re.fullmatch(r"(.*condition and affairs )?of the", above.plain):
                    company = company or row.text
    return year or options.year, company


def blank_and_sector(
    front: Sequence[Page],
    liabilities: Page | None,
    has_page: Callable[[PageLayout], object],
    options: ReadOptions,
) -> tuple[Blank, str] | None:
    """`has_page` finds a page. Each blank has its own title for Operations."""
    sheet = liabilities.letters if liabilities else ""
    jurat = "".join(page.letters for page in front)
    fitting = (
        [blank for blank in blanks() if re.search(blank.liabilities_mark, sheet)]
        or [blank for blank in blanks() if re.search(blank.jurat_mark, jurat)]
        or [blank for blank in blanks() if options.sector in blank.sectors]
        or [
            blank
            for blank in blanks()
            if not (liabilities or options.sector) and has_page(blank.pages["operations"])
        ]
    )
    if not fitting:
        if options.sector:
            raise Unreadable(
                f"the {options.sector} blank cannot be read. Give its figures in a table."
            )
        return None
    blank = fitting[0]
    stated = (_licensed_as(front), options.sector)
    return blank, next((sector for sector in stated if sector in blank.sectors), blank.sectors[0])


def _licensed_as(front: Sequence[Page]) -> str | None:
    """Life insurers and fraternals share a blank, and tick the first or the second of two boxes."""
    for row in (row for page in front for row in page.rows if "fraternal" in row.plain):
        ticks = [bool(box.strip()) for box in re.findall(r"\[([ xX]*)\]", row.text)]
        if ticks in ([True, False], [False, True]):
            return "life" if ticks[0] else "fraternal"
        if not ticks and re.match(r"(.*business type )?fraternal (benefit )?societ", row.plain):
            return "fraternal"
    return None


def printed_state(front: Sequence[Page]) -> str | None:
    """The words after "State of Domicile" on the jurat, which may be no state at all."""
    rows = (row for page in front if "stateofdomicile" in page.letters for row in page.rows)
    names = (found[1].strip() for row in rows if (found := _DOMICILE.search(row.text)))
    return next(
        (name for name in names if not re.match(r"(?i)or \w+ of entry|country", name)), None
    )


def confirmed(
    state: str | None, codes: Codes, listed: Entity | None, figures: Figures
) -> dict[str, str | None]:
    """The state and the group code. `listed` is the filer's own row of Schedule Y.

    That schedule is text that the software made, where a jurat may be a scan, so its group code stands.
    """

    def doubt(message: str) -> None:
        figures.findings.append(("statement_identity_is_confirmed", f"the jurat: {message}"))

    code, listed_state = state_code(state or ""), state_code(listed.domicile if listed else "")
    if code and listed_state and code != listed_state:
        doubt(
            f"the state is {code}, and {listed_state} in Schedule Y, so it is unknown. Give it in a table."
        )
        code = listed_state = None
    elif state and not code and not listed_state:
        doubt(f'"{state}" is not a state, so the state is unknown. Give it in a table.')
    group = codes.group_code
    if listed and int(listed.group_code or 0) != int(group or 0):
        if group:
            doubt(
                f"the group code reads {group}, and is {listed.group_code or 'blank'} in Schedule Y, which is used."
            )
        group = listed.group_code
    elif not listed and group and not codes.is_clear:
        doubt(
            f"the group code reads {group}, and no Schedule Y confirms it, so it is unknown. Give it in a table."
        )
        group = None
    return {"state": code or listed_state, "group_code": group}


def codes(
    front: Sequence[Page], later: Iterable[Page], first: Page, year: int | None
) -> Codes | None:
    """From the jurat, or where that is a picture, from the head of an exhibit such as a state page."""
    barcode = re.compile(rf"\*(\d{{5}}){year}\d{{8}}\*")
    for page in reversed(front):
        rows = page.rows[:25]
        text = " ".join(row.plain for row in rows)
        if found := _COCODE.search(text) or barcode.search(page.text):
            printed = _with_group(found[1], text)
            if all(_sure(row, printed.cocode) is not None for row in rows):
                is_sure = all(_sure(row, printed.group_code) for row in rows if printed.group_code)
                return replace(printed, is_clear=printed.is_clear and is_sure)
    for page in later:
        if ("naicgroupcode" in page.letters or barcode.search(page.text)) and same_statement(
            page, first
        ):
            # Schedules list other insurers' codes too, but never beside the words "group code".
            text = next((row.plain for row in page.rows[:10] if "naic group code" in row.plain), "")
            if found := _COCODE.search(text) or barcode.search(page.text):
                return _with_group(found[1], text)
    return None


def given_code(options: ReadOptions) -> Codes | None:
    given = parse_codes(pl.Series([options.cocode], dtype=pl.String)).item()
    return Codes(given) if given else None


def ask_for(**options: object) -> str:
    """One message for all of these options that have no value."""
    unknown = [name for name, value in options.items() if not value]
    words = {
        "cocode": "its NAIC company code",
        "year": "which year it is for",
        "sector": "which sector it is for",
        "units": "the unit of its balance sheet",
    }
    flags = " and ".join(f"--{name}" for name in unknown)
    return (
        f"the statement does not give {' or '.join(words[name] for name in unknown)}. Pass {flags}."
    )


def _with_group(cocode: str, text: str) -> Codes:
    found = _GROUP.search(text)
    return Codes(
        cocode, found[1] if found and int(found[1]) else None, bool(_CLEAR_GROUP.search(text))
    )
