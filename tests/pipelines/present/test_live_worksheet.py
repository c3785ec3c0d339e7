"""Note 9A with live formulas, against the engine and against LibreOffice."""

import io
import random

import openpyxl
import pytest

from pipelines.home.folder import Home
from pipelines.present.published import published as opened
from pipelines.present.worksheet import formulas, worksheet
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


AWKWARD = """
[[tiers]]
ratio_above = 3.3333333333333335
horizon_years = 5
limit_share = 0.3333333333333333
[[tiers]]
ratio_from = 2.1234567891
horizon_years = 2
limit_share = 0.14285714285714285
[[guaranty_tiers]]
ratio_above = 1.1666667
horizon_years = 3
limit_share = 0.123456789
[[no_rbc_tiers]]
ratio_below = 0.6666666666666666
horizon_years = 3
limit_share = 0.1111111111111111
[[no_rbc_tiers]]
ratio_up_to = 0.7777777777777778
horizon_years = 1
limit_share = 0.0123456789
"""
ELECTIVE = """
[election]
otherwise = "ssap10"
life_ratio = 2.7182818284
other_ratio = 3.3333333333333335
[[tiers]]
horizon_years = 3
limit_share = 0.3333333333333333
"""
# Adjusted surplus is 9 billion. The filed limit is 15% of it, so the filer's own horizon stays three years.
LARGE = {
    "year": 2024,
    "sector": "pc",
    "surplus": 10e9,
    "dta_admitted": 1e9,
    "tac": 12e9,
    "acl": 3e9,
    "gross_dta_ordinary": 5e9,
    "gross_dta_capital": 4e8,
    "dtl_ordinary": 2e8,
    "dtl_capital": 1e8,
    "filed_carryback_ordinary": 0,
    "filed_carryback_capital": 0,
    "filed_realizable_ordinary": 4e9,
    "filed_realizable_capital": 3e8,
    "filed_surplus_limit": 1.35e9,
    "filed_ratio_pct": "",
}
# Where each input stands on the sheet: its caption, and its column from 0.
CELLS = {
    "tac": ("Total adjusted capital", 3),
    "filed_ratio_pct": ("Ratio as filed", 3),
    **{
        f"{line}_{character}": (caption, column)
        for line, caption in {
            "gross_dta": "(a) Gross deferred tax assets",
            "dtl": "(f) Deferred tax liabilities",
            "filed_carryback": "Taxes paid that are recoverable by carryback",
            "filed_realizable": "DTA expected to be realized beyond that",
        }.items()
        for column, character in ((1, "ordinary"), (2, "capital"))
    },
}


def about(name, *edges, step=0.01):
    """Just below, at and just above each edge."""
    return [{name: edge + by} for edge in edges for by in (-step, 0, step)]


def drawn_amounts(count):
    draw = random.Random(11)
    names = [name for name in CELLS if name.endswith(("_ordinary", "_capital"))]
    return [
        {name: draw.randrange(10 ** draw.randint(8, 10)) for name in names} for _ in range(count)
    ]


# A regime, how the saved filer differs from LARGE, and the changes that are then typed in.
TRIALS = [
    ("awkward", {}, about("tac", 1e9 + 10e9, 1e9 + 6_370_370_367.3) + drawn_amounts(12)),
    ("awkward", {}, about("tac", 1e9 + 10e9, step=0.0002)),
    ("ssap101", {}, about("tac", 1e9 + 9e9, 1e9 + 6e9)),
    ("awkward", {"sector": "title", "acl": ""}, about("gross_dta_ordinary", 5.6e9, 6.6e9)),
    (
        "awkward",
        {"sector": "guaranty", "acl": "", "filed_ratio_pct": 130},
        about("filed_ratio_pct", 116.66667, step=0.00001),
    ),
    # SSAP No. 10 admits 10% of adjusted surplus, 900 million, which counts toward the 10 billion needed.
    ("elective", {}, about("tac", 1e9 + 10e9 - 9e8)),
]


def test_the_formulas_follow_the_engine_on_both_sides_of_each_gate_with_awkward_constants(
    desk, tmp_path
):
    """Each change is typed into a saved sheet, and is also loaded as a filer of its own."""
    desk.write("home/rules/awkward.toml", AWKWARD)
    desk.write("home/rules/elective.toml", ELECTIVE)
    filers = {
        f"{trial + 1}{number:04d}": LARGE | saved | change
        for trial, (_, saved, changes) in enumerate(TRIALS)
        for number, change in enumerate([{}, *changes])
    }
    lines = [
        ["cocode", *LARGE],
        *([cocode, *filer.values()] for cocode, filer in filers.items()),
    ]
    desk.run(desk.write("large.csv", "\n".join(",".join(map(str, line)) for line in lines)))
    typed, engine = openpyxl.Workbook(), {}
    for trial, (regime, _, changes) in enumerate(TRIALS, 1):
        desk("explain", f"{trial}0000", "--regime", regime, "--output", path := tmp_path / "a.xlsx")
        saved = list(openpyxl.load_workbook(path)["Note 9A"].values)
        query = f"FROM admission WHERE regime = '{regime}' AND cocode LIKE '{trial}%'"
        nets = {row["cocode"]: row["net_admitted"] for row in desk.rows(query)}
        assert max(nets.values()) - min(nets.values()) > 1e8, "No gate was crossed"
        for number, change in enumerate([{}, *changes]):
            sheet = typed.create_sheet(cocode := f"{trial}{number:04d}")
            engine[cocode] = nets[cocode]
            for row in saved:
                sheet.append(row)
            for name, value in change.items():
                caption, column = CELLS[name]
                (row,) = (row for row in sheet.iter_rows() if row[0].value == caption)
                row[column].value = value / 100 if name.endswith("_pct") else value
    typed.save(path)
    computed = recalculated(path, tmp_path)
    found = {
        cocode: [row[3] for row in computed[cocode].values if str(row[0]).startswith(NET)][-1]
        for cocode in engine
    }
    assert found == pytest.approx(engine, abs=0.005, rel=0)


def test_a_formula_that_is_written_wrongly_is_not_given_out(many, tmp_path, monkeypatch):
    exact = formulas.term
    monkeypatch.setattr(formulas, "term", lambda value: exact(0.1 if value == 0.15 else value))
    done = many("explain", "1", "--output", path := tmp_path / "a.xlsx")
    assert ("values only" in done.err, openpyxl.load_workbook(path).sheetnames) == (True, ["Steps"])


def test_an_acl_of_zero_that_is_typed_in_gives_no_figure(many, tmp_path):
    path = tmp_path / "a.xlsx"
    assert many("explain", "1", "--output", path).code == 0
    book = openpyxl.load_workbook(path)
    total(book, "Authorized control level RBC").value = 0
    book.save(path)
    assert total(recalculated(path, tmp_path), NET).value == "#N/A"
