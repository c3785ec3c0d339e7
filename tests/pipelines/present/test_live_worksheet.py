"""Note 9A with live formulas, against the engine and against LibreOffice."""

import io

import openpyxl
import pytest

from pipelines.home.folder import Home
from pipelines.present.published import published as opened
from pipelines.present.worksheet import worksheet
from pipelines.present.worksheet.workbook import workbook
from tests.conftest import Desk
from tests.making import PUBLISHED, ROOT
from tests.pipelines.present.report.reading_back import recalculated

NET = "Net admitted deferred tax asset"
HEADER = "cocode,year,sector,surplus,tac,acl,dta_admitted,gross_dta_ordinary,dtl_ordinary,filed_carryback_ordinary,"
FILER = (
    HEADER
    + "filed_realizable_ordinary,filed_surplus_limit\n1,2024,pc,1150,1150,100,150,600,50,0,240,150\n"
)


def total(book, caption):
    return [row[3] for row in book["Note 9A"].iter_rows() if row[0].value == caption][-1]


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("many"))
    desk.run(
        *(ROOT / "tests" / "cases").glob("hard-*.csv"), PUBLISHED, desk.write("own.csv", FILER)
    )
    return desk


@pytest.mark.parametrize("regime", ["in_force", "acli_2008"])
def test_every_result_of_the_three_steps_has_formulas_that_give_it(many, regime):
    rows = many.rows(
        f"FROM admission WHERE regime = '{regime}' AND horizon_years + net_admitted IS NOT NULL"
    )
    assert len(rows) > 12
    with opened(Home.at(many.home)) as published:
        for row in rows:
            data, is_live = workbook(
                published, worksheet(published.connection, row["cocode"], row["year"], regime)
            )
            assert is_live, row["cocode"]
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            last = [
                line[3].value
                for line in book["Note 9A"].iter_rows()
                if str(line[0].value).startswith(NET)
            ][-1]
            assert last == pytest.approx(row["net_admitted"], abs=0.01)


# TAC less the DTA is 1,000. At exactly 300% one year of the filer's three counts, and under 200% none.
@pytest.mark.parametrize(("acl", "net"), [(333, 150), (1000 / 3, 80), (501, 0)])
def test_libreoffice_follows_an_input_across_a_tier(many, tmp_path, acl, net):
    path = tmp_path / "a.xlsx"
    assert many("explain", "1", "--output", path).code == 0
    book = openpyxl.load_workbook(path)
    total(book, "Authorized control level RBC").value = acl
    book.save(path)
    assert total(recalculated(path, tmp_path), NET).value == pytest.approx(net)


def test_libreoffice_gives_a_real_filers_figure(many, tmp_path):
    assert many("explain", "commonwealth", "--output", path := tmp_path / "a.xlsx").code == 0
    assert total(recalculated(path, tmp_path), NET).value == pytest.approx(748_191_773, abs=2)


def test_a_regime_without_the_three_steps_gives_values_and_says_so(many, tmp_path):
    done = many("explain", "1", "--regime", "uncapped", "--output", path := tmp_path / "a.xlsx")
    assert ("values only" in done.err, openpyxl.load_workbook(path).sheetnames) == (True, ["Steps"])


def test_a_filer_whose_gate_was_closed_gets_no_figure_for_a_horizon(desk, tmp_path):
    closed = FILER.replace("1150,1150,100,150,600,50,0,240,150", "210,210,100,20,80,0,20,0,0")
    desk.run(desk.write("own.csv", closed))
    as_filed, gate_opened = tmp_path / "as filed.xlsx", tmp_path / "gate opened.xlsx"
    assert desk("explain", "1", "--output", as_filed).code == 0
    # TAC less the DTA is 190, which is 190% of an ACL of 100 and 380% of one of 50.
    book = openpyxl.load_workbook(as_filed)
    total(book, "Authorized control level RBC").value = 50
    book.save(gate_opened)
    for path, horizon, net in ((as_filed, 0, 20), (gate_opened, 3, "#N/A")):
        computed = recalculated(path, tmp_path)
        assert total(computed, "Horizon, in years").value == horizon
        assert total(computed, NET).value == net
