"""A reader's remark becomes a finding on pages and in reports, so it is in plain words."""

import re

import pytest

from pipelines.ingest.figure_names import figure_name
from pipelines.ingest.kinds import KINDS
from pipelines.ingest.statement.blanks import blanks, note_layout
from pipelines.ingest.tables.headers import match, nearest

FLAG_OR_IDENTIFIER = re.compile(r"--[a-z]|\w_\w|\b(pct|dta|dtl|tac|acl|avr|edp|10r)\b")
TABLE = """NAIC code,Year,Sector,Units,Gross DTA,Gross DTA ordinary,Gross DTA capital,Admited DTA
1,2024,pc,thousands,900,500,100,5
2,2024,pc,,900,800,100,5
"""


def test_every_figure_of_a_statement_has_a_name_in_words():
    lines = [line for blank in blanks() for page in blank.pages.values() for line in page.lines]
    figures = {line.get(part, "") for line in lines for part in ("total", "nonadmitted")}
    figures |= {name for name, line in note_layout().lines.items() if line.loaded or line.since}
    figures |= {"elects_10r", "combined_ratio_pct", "planning_pct_capital", "dtl_ordinary"}
    assert [name for name in figures if FLAG_OR_IDENTIFIER.search(figure_name(name))] == []


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_header_that_is_offered_for_a_misspelt_one_is_in_words_and_loads(kind):
    for name, column in kind.inputs.items():
        offered = nearest(f"{name}#", kind)
        assert "_" not in offered and match(offered, kind)[0].name == column.name


def test_the_findings_on_a_table_name_no_flag_and_no_identifier(desk):
    desk.run(desk.write("a.csv", TABLE))
    found = desk.rows("SELECT check_name, message FROM findings WHERE message LIKE 'a.csv, %'")
    assert {row["check_name"] for row in found} == {
        "row_states_its_unit",
        "unknown_column",
        "note9_parts_add_to_total",
    }
    assert [row for row in found if FLAG_OR_IDENTIFIER.search(row["message"])] == []
