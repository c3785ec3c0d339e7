import tomllib
from functools import cache
from itertools import pairwise

import polars as pl
import pytest

from expectations.self_checks import as_note9
from tests.making import ROOT, schedules
from tests.transforms.plain import admission as plain
from tests.transforms.plain import study as plain_study
from tests.transforms.plain.filers import as_tables, random_filers
from transforms.admission.facts import gather_facts
from transforms.admission.machinery import grid
from transforms.admission.table import under
from transforms.columns import columns, tables
from transforms.rbc.position import rbc_position
from transforms.rules import load_rules
from transforms.studies.look_through import family
from transforms.studies.results import run_study
from transforms.studies.spec import load_study

RULES = load_rules()
SHOCKS = [
    {"loss": 150},
    {"loss": 60, "loss_is_realizable": True},
    {"tax_rate": 0.21},
    {"tax_rate": 0.28, "acl_tax_share": 0.8},
    {"tax_rate": 0.15, "loss": 90, "acl_tax_share": 1},
]
TERMS = [
    {"carryback_years": 0},
    {"carryback_years": 1, "horizon_years": 2, "tax_rate": 0.3},
    {"horizon_years": 6, "limit_share": 0.05, "loss": 40},
]
STUDIES = [
    (regime, shock)
    for regime in RULES.regimes
    for shock in [{}, *SHOCKS, *(TERMS if RULES.has_limits(regime) else [])]
]


@cache
def industry(seed, losses=True):
    filers = random_filers(seed, losses=losses)
    return filers, *as_tables(filers)


@cache
def position(seed, losses=True):
    _, rows, listed, blocks = industry(seed, losses)
    return rbc_position(gather_facts(rows, listed, RULES, blocks), rows)


def results(rows, listed, names, own=None):
    return under(gather_facts(rows, listed, load_rules(own)), names)


def study(facts, regime, shock):
    lines = [
        f"{'admission' if key.endswith(('_years', 'limit_share')) else 'shocks'}.{key} = {str(value).lower()}"
        for key, value in shock.items()
    ]
    text = "\n".join([f'years = "all"\nregime = "{regime}"', *lines])
    return run_study(load_study("s.toml", text.encode(), RULES), facts)


@pytest.mark.parametrize("regime", RULES.regimes)
def test_admission_agrees_with_a_plain_version(regime):
    ours = under(position(1), [regime]).rows(named=True)
    for filer, row in zip(industry(1)[0], ours, strict=True):
        expected = plain.admitted(filer, regime, {}) or {"net_admitted": None}
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-7), filer


@pytest.mark.parametrize(("regime", "shock"), STUDIES, ids=str)
def test_a_study_agrees_with_a_plain_version(regime, shock):
    ours = study(position(1), regime, shock).study_results.rows(named=True)
    for filer, row in zip(industry(1)[0], ours, strict=True):
        expected = plain_study.after(filer, regime, shock)
        if expected.get("carried"):
            expected |= {f"{name}_after": row[f"{name}_before"] for name in ("dta", "acl")}
        assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-7), filer


def test_the_random_filers_meet_every_basis_gate_and_limit():
    found = under(position(1), RULES.regimes)
    for name in (
        "basis",
        "gate",
        "binding_limit",
        "corridor",
        "surplus_source",
        "own_horizon_source",
    ):
        never = {"unknown", "filed_surplus"}
        assert set(found[name].drop_nulls()) == columns()[name].values.keys() - never, name
    filers = found.filter(regime="ssap101").join(position(1).frame, on="cocode")
    assert filers.filter(pl.col("carryback") == pl.col("parent_refund_limit"), "scheduled").height
    assert filers.filter(
        pl.col("carryback_capital") == pl.col("adjusted_capital"), "scheduled"
    ).height


def test_the_parts_add_up_and_none_is_negative():
    found = under(position(2), RULES.regimes).drop_nulls(["net_admitted", "carryback", "gross_dta"])
    parts = found.select("valuation_allowance", "carryback", "future", "dtl_offset", "nonadmitted")
    assert (parts.sum_horizontal() - found["gross_dta"]).abs().max() < 1e-9
    assert parts.min_horizontal().min() > -1e-9


def test_no_regime_admits_more_than_the_adjusted_gross_dta_less_the_dtl():
    found = under(position(2), RULES.regimes)
    assert (found["net_admitted"] - found["adjusted_gross_dta"] + found["dtl"]).max() < 1e-9


@pytest.mark.parametrize("regime", ["in_force", "ssap10", "ssap10r", "ssap101"])
def test_no_dta_and_uncapped_bound_the_rules_in_force(regime):
    low, net, high = (
        under(position(2), [name])["net_admitted"] for name in ("no_dta", regime, "uncapped")
    )
    assert (net - low).min() > -1e-9
    assert (high - net).min() > -1e-9


@pytest.mark.parametrize("regime", ["in_force", "acli_2008", "uncapped"])
def test_a_study_never_leaves_more_dta_than_there_is_unless_more_was_filed(regime):
    found = study(position(2), regime, {}).study_results.join(position(2).frame, on="cocode")
    most = pl.max_horizontal(pl.col("adjusted_gross_dta") - pl.col("dtl"), "starting_net")
    assert found.drop_nulls("dtl").select((pl.col("net_after") - most).max()).item() < 1e-9


@pytest.mark.parametrize(
    "shock", [{}, {"loss": 0}, {"acl_tax_share": 1}, {"loss_is_realizable": True}]
)
def test_a_study_that_changes_nothing_gives_exactly_zero(shock):
    found = study(position(2), "in_force", shock).study_results
    assert set(found["surplus_change"]) == {0}
    assert found["ratio_after"].equals(found["ratio_before"])


def test_a_schedule_and_the_note_9_that_it_produces_agree_under_the_rule_in_force():
    _, rows, listed, _ = industry(3)
    # Note 9 cannot show the narrower regime's DTA, on which an election turns.
    exact = results(rows, listed, ["in_force"]).filter(
        pl.col("basis") == "schedule", pl.col("gate").ne_missing("election")
    )
    twins = results(as_note9(rows, exact), schedules(), ["in_force"])
    both = exact.join(twins, on="cocode")
    assert both.height > 100
    assert both["net_admitted"].to_list() == pytest.approx(both["net_admitted_right"].to_list())


@pytest.mark.parametrize("realizable", [False, True])
@pytest.mark.parametrize("regime", RULES.regimes)
def test_a_larger_loss_never_raises_surplus(regime, realizable):
    shock = {"loss": "{from = 0, to = 600, step = 20}", "loss_is_realizable": realizable}
    found = study(position(4, losses=False), regime, shock).study_results.drop_nulls(
        "surplus_change"
    )
    # A loss that closes the gate can give a carried filer a figure, and its DTA moves only then.
    rise = pl.col("surplus_change").diff().over("cocode", "carried")
    assert found.filter(pl.col("loss") > 0).select(rise.max()).item() < 1e-9


@pytest.mark.parametrize(
    ("terms", "losses"),
    [
        ([(3, share) for share in (0, 0.05, 0.1, 0.3, 1)], True),
        ([(years, 0.4) for years in range(8)], False),
    ],
    ids=["a higher limit", "a longer horizon"],
)
def test_a_wider_regime_never_admits_less(terms, losses):
    _, rows, listed, _ = industry(3, losses)
    own = {
        f"r{number}.toml": f"[[tiers]]\nhorizon_years={years}\nlimit_share={share}".encode()
        for number, (years, share) in enumerate(terms)
    }
    found = results(rows, listed, [name[:-5] for name in own], own).partition_by("regime")
    for narrow, wide in pairwise(found):
        assert (wide["net_admitted"] - narrow["net_admitted"]).min() > -1e-9
    assert (found[-1]["net_admitted"] - found[0]["net_admitted"]).max() > 1


def test_scaling_all_amounts_scales_the_result():
    _, rows, listed, _ = industry(4)

    def scaled(frame, table):
        amounts = [
            name for name, column in tables()[table].columns.items() if column.unit == "dollars"
        ]
        return frame.with_columns(pl.col(amounts) * 1e6)

    small = results(rows, listed, RULES.regimes)
    large = results(scaled(rows, "filings"), scaled(listed, "schedules"), RULES.regimes)
    assert large["net_admitted"].is_null().equals(small["net_admitted"].is_null())
    assert (large["net_admitted"] / 1e6 - small["net_admitted"]).abs().max() < 1e-7


def test_every_working_column_has_a_stated_meaning(monkeypatch):
    _, rows, listed, blocks = industry(1)
    named, with_columns = set(), pl.LazyFrame.with_columns

    def noting(frame, *unnamed, **formulas):
        named.update(name.rpartition(":")[2] for name in formulas)
        return with_columns(frame, *unnamed, **formulas)

    monkeypatch.setattr(grid.pl.LazyFrame, "with_columns", noting)
    facts = rbc_position(gather_facts(rows, listed, RULES, blocks), rows)
    under(facts, RULES.regimes)
    text = b'charge_rule = ["academy_2010", "naic_2009"]\nshocks.tax_rate = 0.3\nshocks.loss = 1'
    codes = rows.filter(year=rows["year"].max()).select("year", "cocode")
    owners = codes.with_columns(parent_cocode=pl.col("cocode").shift(), share=1.0).slice(1, 1)
    run_study(load_study("s.toml", text, RULES), facts, owners)
    filers, _ = family(facts.frame, facts.frame, owners)
    named |= set(filers.columns)
    with (ROOT / "transforms" / "admission" / "working_columns.toml").open("rb") as file:
        stated = {name for group in tomllib.load(file).values() for name in group}
    stated = {name.replace("*", character) for name in stated for character in plain.CHARACTERS}
    assert sorted(stated) == sorted((named | set(facts.frame.columns)) - columns().keys())
