"""The terminal prints the report's own tables."""

import re

import lxml.html
import pytest

from tests.conftest import Desk

# Invented. A loss of half its surplus closes the gate for Elm, which loses its DTA of 300,000 too.
# That leaves 120% of ACL.
FILINGS = """cocode,company,sector,year,surplus,dta_admitted,dta_nonadmitted,tac,acl,synthetic,\
gross_dta,valuation_allowance,dtl,filed_carryback,filed_realizable
1,Elm,pc,2024,3000000,300000,100000,3000000,1000000,true,400000,0,0,0,300000
2,Oak,life,2024,9000000,600000,300000,9000000,1000000,true,900000,0,0,0,600000
"""


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("terminal"))
    desk.summary = desk.run(desk.write("filings.csv", FILINGS)).out
    study = desk.write("loss.toml", "title = 'A loss'\nshocks.loss_share_of_surplus = 0.5")
    desk.answer = desk("study", study).out
    return desk


def on_the_page(desk, title):
    """The unit of the table with this title, and its lines, the header first."""
    page = lxml.html.fromstring((desk.home / "report" / "report.html").read_bytes())
    (exhibit,) = page.xpath("//div[starts-with(h3, $title)]", title=title)
    lines = [[cell.text_content() for cell in line] for line in exhibit.iter("tr")]
    return exhibit.findtext("h3/span").removesuffix(", synthetic"), lines


def in_the_terminal(out, title):
    (block,) = (block for block in out.split("\n\n") if block.startswith(title))
    heading, header, _, *rows = block.splitlines()
    return heading, [re.split(r"  +", line.strip()) for line in (header, *rows)]


def by_column(lines):
    return {header: cells for header, *cells in zip(*lines, strict=True)}


@pytest.mark.parametrize("title", ["Loaded companies, 2024", "DTA over surplus, all sectors, 2024"])
def test_a_run_prints_the_figures_of_its_report(ran, title):
    unit, lines = on_the_page(ran, title)
    heading, printed = in_the_terminal(ran.summary, title)
    assert heading == f"{title}, {unit} (SYNTHETIC DATA)"
    assert printed == [[cell for cell in line if cell] for line in lines]


@pytest.mark.parametrize(
    ("in_report", "in_answer"),
    [("A loss (year end", "In sum"), ("Each company: A", "Each company")],
)
def test_a_study_prints_the_figures_of_the_report(ran, in_report, in_answer):
    unit, lines = on_the_page(ran, in_report)
    heading, printed = in_the_terminal(ran.answer, in_answer)
    assert heading.endswith(unit)
    assert by_column(lines).items() < by_column(printed).items()


def test_a_study_also_prints_each_filers_dta_and_says_what_is_synthetic(ran):
    heading, printed = in_the_terminal(ran.answer, "Each company")
    columns = by_column(printed)
    assert (columns["Company"], columns["DTA before"]) == (["Oak", "Elm"], ["600", "300"])
    assert ("$ thousands" in heading, columns["Level after"][1]) == (True, "Regulatory action")
    assert ran.answer.startswith("A loss (SYNTHETIC DATA)")
