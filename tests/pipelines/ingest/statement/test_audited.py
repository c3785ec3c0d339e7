"""Audited statements as EDGAR holds them. Apart from the last test, the figures are invented."""

import re

import pytest

from pipelines.ingest.formats import read_file
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Unreadable
from tests.pipelines.ingest.statement import drawn_statement as drawn
from tests.pipelines.ingest.statement.drawn_statement_reading import (
    LAST_YEAR,
    THIS_YEAR,
    Read,
    without,
)

BREAK = '<hr style="page-break-after: always">'


def cells(value):
    if isinstance(value, str):
        return f"<td></td><td>{value}</td><td></td>"
    size = f"{abs(value):,}" if value else "&#8212;"
    return f"<td>$</td><td>{'(' * (value < 0)}{size}</td><td>{')' * (value < 0)}</td>"


def table(headings, lines):
    head = "".join(
        "<tr><td></td>"
        + "".join(f'<td colspan="{3 * len(headings[-1]) // len(row)}">{text}</td>' for text in row)
        + "</tr>"
        for row in headings
    )
    body = "".join(
        f"<tr><td>{caption}</td>{''.join(map(cells, amounts))}</tr>" for caption, *amounts in lines
    )
    return f"<table>{head}{body}</table>"


def page(title, body, unit="(in thousands)", company=drawn.COMPANY):
    return f"<p>{company}</p><p><b>{title}</b><br>{unit}</p>{body}{BREAK}"


def balance_sheet(dates=("December 31, 2023", "December 31, 2022"), times=1, **style):
    lines = [
        ("Bonds", 94_300, 87_300),
        ("Net deferred tax asset<sup>(1)</sup>", 4_100, 3_700),
        ("Total admitted assets", 98_400, 91_000),
        ("Asset valuation reserve", 2_000, 1_500),
        ("Unassigned deficit", -900, -800),
        ("Total capital and surplus", 31_000, 28_500),
        ("Total liabilities and capital and surplus", 98_400, 91_000),
    ]
    body = table(
        [dates], [(caption, now * times, before * times) for caption, now, before in lines]
    )
    return page("Balance Sheets &#8211; Statutory Basis", body, **style)


def by_character(lines, stacked):
    def amounts(printed, start):
        ordinary, capital = (round((value or 0) / 1000) for value in printed[start : start + 2])
        return (
            ("XXX", "XXX", capital)
            if printed[0] is None
            else (ordinary, capital, ordinary + capital)
        )

    def block(*starts):
        headings = [
            [f"December 31, {2023 - start // 2}" for start in starts],
            drawn.CHARACTERS * len(starts),
        ]
        rows = [
            (
                caption.replace("|", " ").replace("Deferred Tax Assets", "DTAs"),
                *(value for start in starts for value in amounts(printed, start)),
            )
            for caption, printed in lines.items()
        ]
        return table(headings, rows)

    return block(0) + block(2) if stacked else block(0, 2)


def note(title="<p>Note 12. Income Taxes</p>", stacked=True, **style):
    current = "<p>Current income taxes incurred consist of:</p>" + table(
        [(2023, 2022, 2021)], [("Federal", 1_200, 1_100, 900)]
    )
    ratios = table(
        [(2023, 2022)],
        [
            ("Ratio percentage used to determine recovery period", "656.818%", "611.6%"),
            ("Amount of adjusted capital and surplus", 26_836, 24_800),
        ],
    )
    body = (
        title
        + current
        + by_character(drawn.COMPONENTS, stacked)
        + by_character(drawn.ADMISSION, stacked)
        + ratios
    )
    following = "<p>Note 13. Leases</p>" + by_character(
        {"(a) Gross deferred tax assets": (1e6, 2e6, 3e6, 4e6)}, False
    )
    return page(
        "Notes to Financial Statements", body + following * title.startswith("<p>Note"), **style
    )


def filing(*pages):
    return f'<DOCUMENT>\n<TYPE>485BPOS\n<TEXT><html><body><p>The "contract</p>{"".join(pages)}</body></html>'.encode()


class ReadFiling(Read):
    def __init__(self, data, **options):
        self.reading = read_file("a.htm", data, ReadOptions(**{"cocode": "4321"} | options))
        self.records = self.reading.records["filings"]
        self.findings = [remark.message for remark in self.reading.remarks]


ABSENT = ("edp", "unrealized_change", "tac", "acl")
EXPECTED = [
    without(THIS_YEAR, *ABSENT) | {"filed_surplus_limit": 4_025_000},
    without(LAST_YEAR, *ABSENT),
]


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"stacked": False},
        {"title": "<table><tr><td>G.</td><td>Federal Income Taxes</td></tr></table>"},
        {"title": "<p>INCOME TAXES</p>"},
    ],
)
def test_both_audited_years_are_read_and_other_statements_are_passed_over(style):
    interim = balance_sheet(("June 30, 2024 (unaudited)", "December 31, 2023"), times=2)
    separate_account = page(
        "Statements of Assets and Liabilities",
        table([(2023, 2022)], [("Total assets", 5_000, 6_000)]),
    )
    read = ReadFiling(filing(interim, separate_account, balance_sheet(), note(**style)))
    assert ([read.amounts(0), read.amounts(1)], read.findings) == (EXPECTED, [])
    assert read.records.select("company", "sector").row(0) == (drawn.COMPANY, "life")


def test_a_unit_is_never_guessed_and_all_missing_options_are_asked_for_at_once():
    silent = filing(balance_sheet(unit=""), note())
    with pytest.raises(Unreadable, match="Pass --cocode and --units"):
        ReadFiling(silent, cocode=None)
    assert ReadFiling(silent, units="thousands").amounts() == EXPECTED[0]
    assert ReadFiling(filing(balance_sheet(unit="", times=1000))).amounts()["surplus"] == 31_000_000
    assert (
        ReadFiling(filing(balance_sheet(unit="(In Millions)")), units="dollars").amounts()[
            "surplus"
        ]
        == 31e9
    )


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("(in millions, except share data in thousands)", 1e6),
        ("(Dollars in millions, shares in thousands)", 1e6),
        ("(shares in thousands; dollars in millions)", 1e6),
        ("(in thousands, except par value, which is in dollars)", 1e3),
        ("(Dollars and shares in thousands)", 1e3),
        ("Except for share data, amounts are in thousands", 1e3),
        ("(in whole dollars, except shares in thousands)", 1),
        ("($MM)", 1e6),
        ("($K)", 1e3),
    ],
)
def test_the_unit_is_that_of_the_dollars_and_not_of_the_shares(unit, size):
    read = ReadFiling(filing(balance_sheet(unit=unit)))
    assert read.amounts()["surplus"] == 31_000 * size
    assert unit in read.reading.units[0]


@pytest.mark.parametrize(
    "unit",
    ["(in thousands) (in millions)", "(in billions)", "(rounded to the nearest thousand)", "(C$)"],
)
def test_a_unit_that_is_not_clear_is_asked_for(unit):
    with pytest.raises(Unreadable, match="Pass --units"):
        ReadFiling(filing(balance_sheet(unit=unit)))
    assert (
        ReadFiling(filing(balance_sheet(unit=unit)), units="millions").amounts()["surplus"] == 31e9
    )


def test_a_statement_with_no_unit_at_all_is_read_as_dollars_with_a_finding():
    assert "states no unit" in ReadFiling(filing(balance_sheet(unit="", times=1000))).findings[0]


def with_capital(*lines):
    """Its assets are 98,400 and 91,000, so its capital and surplus are 31,000 and 28,500."""
    rows = [
        ("Net deferred tax asset", 4_100, 3_700),
        ("Total admitted assets", 98_400, 91_000),
        ("Asset valuation reserves (Note 2)", 2_000, 1_500),
        *lines,
        ("Total liabilities and surplus", 98_400, 91_000),
    ]
    sheet = page("Statutory Balance Sheets", table([(2023, 2022)], rows))
    return ReadFiling(filing(sheet, note()))


OWED, STOCK = ("Total liabilities", 67_400, 62_500), ("Common stock", 2_500, 2_500)
SUBTOTAL = ("Total surplus", 28_500, 26_000)


@pytest.mark.parametrize(
    "caption",
    [
        "Total capital and surplus",
        "Total capital stock and surplus",
        "Total stockholder's equity",
        "Total",
    ],
)
def test_surplus_is_the_total_that_equals_assets_less_liabilities(caption):
    read = with_capital(OWED, STOCK, SUBTOTAL, (caption, 31_000, 28_500))
    assert ([read.amounts(0), read.amounts(1)], read.findings) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("lines", "surplus"),
    [
        ([OWED, ("Total surplus", 31_002, 28_500)], 31_002_000),
        ([OWED, ("Total surplus", 31_003, 28_500)], None),
        ([OWED, STOCK, SUBTOTAL], None),
        ([STOCK, SUBTOTAL], None),
        ([STOCK, SUBTOTAL, ("Total capital and surplus", 31_000, 28_500)], 31_000_000),
        ([SUBTOTAL], 28_500_000),
    ],
)
def test_a_surplus_that_may_be_a_subtotal_is_unknown_with_a_finding(lines, surplus):
    read = with_capital(*lines)
    assert read.amounts().get("surplus") == surplus
    assert any("Total surplus" in finding for finding in read.findings) == (surplus is None)


def test_steps_that_are_captioned_only_by_their_paragraph_are_read(monkeypatch):
    captions = [
        "Admitted pursuant to paragraph 11.a.",
        "Admitted pursuant to paragraph 11.b. (lesser of 11.b.i or 11.b.ii)",
        "Paragraph 11.b.i",
        "Paragraph 11.b.ii",
        "Admitted under paragraph 11(c)",
        "Total admitted under paragraph 11.a to 11.c",
    ]
    monkeypatch.setattr(
        drawn, "ADMISSION", dict(zip(captions, drawn.ADMISSION.values(), strict=True))
    )
    ratio = b"Ratio percentage used to determine recovery period"
    read = ReadFiling(filing(balance_sheet(), note()).replace(ratio, b"ExDTA ACL RBC ratio"))
    assert ([read.amounts(0), read.amounts(1)], read.findings) == (EXPECTED, [])


def test_a_line_that_is_not_found_is_named():
    data = filing(balance_sheet(), note()).replace(b"Asset valuation reserve", b"Reserve for life")
    lost = re.sub(rb"(?i)non-?admitted", b"set aside", data)
    findings = " ".join(ReadFiling(lost).findings)
    assert (
        "no line for the asset valuation reserve" in findings
        and "no line for the non-admitted DTA" in findings
    )
    for words in (b"DTAs not admitted", b"Less: nonadmitted portion"):
        read = ReadFiling(re.sub(rb"(?i)DTAs non-?admitted", words, data))
        assert read.amounts()["dta_nonadmitted"] == EXPECTED[0]["dta_nonadmitted"]


GAAP = page(
    "Consolidated Balance Sheets",
    table(
        [(2023, 2022)],
        [
            ("Deferred tax asset", 1_000, 2_000),
            ("Total assets", 9_000, 8_000),
            ("Total stockholder's equity", 3_000, 2_000),
        ],
    ),
)


@pytest.mark.parametrize(
    ("pages", "cause"),
    [
        ([GAAP], "on the GAAP basis"),
        (
            [balance_sheet(("June 30, 2024", "December 31, 2023"))],
            "on page 1, is unaudited or not as of 31 December",
        ),
        (["<p>Prospectus</p>"], "no statutory balance sheet"),
        (
            [balance_sheet(), balance_sheet(company="Elm Life Insurance Company")],
            "several insurers",
        ),
    ],
)
def test_a_filing_without_one_insurers_audited_statutory_statement_is_refused_as_what_it_is(
    pages, cause
):
    with pytest.raises(Unreadable, match=cause):
        ReadFiling(filing(*pages))


@pytest.mark.parametrize("together", [True, False])
def test_the_annual_statement_stands_and_a_difference_is_a_finding(desk, together):
    sheets = drawn.statement(liabilities=drawn.liabilities().misprint("31,000,000", "34,000,400"))
    annual, audited = (
        desk.write("annual.pdf", drawn.draw(sheets)),
        desk.write("audited.htm", filing(balance_sheet(), note())),
    )
    if not together:
        desk.run(annual)
    refused = desk("run", annual, audited)
    assert (refused.code, "A company of that name is loaded: --cocode 04321" in refused.err) == (
        1,
        True,
    )
    desk.write("audited.htm.options.toml", 'cocode = "04321"')
    desk.run(annual, audited)
    assert desk.values("SELECT surplus FROM filings WHERE year = 2023") == [34_000_400]
    assert desk.values(
        "SELECT is_current FROM filing_history WHERE audited AND column_name = 'surplus'"
    ) == [False, False]
    (message,) = desk.values(
        "SELECT message FROM findings WHERE check_name = 'audited_figure_agrees'"
    )
    assert (
        "34,000,400 in annual.pdf" in message and "31,000,000 in the audited audited.htm" in message
    )


def test_aspida_gives_its_printed_figures_and_its_net_dta_is_recomputed(shared, desk):
    desk.run(shared / "statements" / "aspida-n4a-fy2024.htm", "--cocode", "1")
    rows = desk.rows(
        "SELECT year, filings.surplus, gross_dta_ordinary, filings.dta_nonadmitted, "
        "filings.dta_admitted, net_admitted FROM filings "
        "JOIN admission USING (cocode, year) WHERE admission.regime = 'in_force' AND basis = 'note9' ORDER BY year DESC"
    )
    assert [
        [value if name == "year" else round(value / 1000) for name, value in row.items()]
        for row in rows
    ] == [
        [2024, 433_050, 37_166, 5_502, 24_489, 24_489],
        [2023, 352_026, 27_828, 3_104, 18_395, 18_395],
    ]
    # It heads its DTAs "DTLs", and the reverse.
    assert desk.values(
        "SELECT sum(amount) FROM dta_components WHERE year = 2024 AND side = 'asset'"
    ) == [37_166_000]
