import random
from itertools import pairwise

import polars as pl
import pytest

from tests.making import filings, schedules
from tests.transforms import by_hand
from transforms.admission.facts import gather_facts
from transforms.admission.table import under
from transforms.columns import tables
from transforms.rules import load_rules


def industry(seed, losses=True):
    draw = random.Random(seed)
    filers = [by_hand.random_filer(draw, number, losses) for number in range(600)]
    listed = (schedules(*rows, cocode=it["cocode"], year=it["year"]) for it, rows in filers)
    return filers, filings(*(it for it, _ in filers)), pl.concat(listed)


def results(rows, listed, names, own=None):
    return under(gather_facts(rows, listed, load_rules(own)), names)


@pytest.mark.parametrize("regime", [*by_hand.TERMS, "in_force"])
def test_the_engine_agrees_with_a_plain_version(regime):
    filers, rows, listed = industry(1)
    ours = results(rows, listed, [regime]).select(
        "carryback", "future", "dtl_offset", "net_admitted"
    )
    for (filer, schedule), row in zip(filers, ours.rows(), strict=True):
        expected = by_hand.admitted(filer, schedule, regime) or (None,) * 4
        assert row == pytest.approx(expected, abs=1e-7), filer


def test_the_parts_add_up_none_is_negative_and_the_bounds_hold():
    _, rows, listed = industry(2)
    found = results(rows, listed, load_rules().regimes).drop_nulls("net_admitted")
    parts = found.select("valuation_allowance", "carryback", "future", "dtl_offset", "nonadmitted")
    assert (parts.sum_horizontal() - found["gross_dta"]).abs().max() < 1e-9
    assert parts.min_horizontal().min() > -1e-9
    net = pl.col("net_admitted")
    bound = {
        it: net.filter(pl.col("regime") == it).first().over("cocode")
        for it in ("no_dta", "uncapped")
    }
    assert found.filter(net > bound["uncapped"] + 1e-9).is_empty()
    assert found.filter(
        pl.col("horizon_years").is_not_null(), net < bound["no_dta"] - 1e-9
    ).is_empty()


@pytest.mark.parametrize(
    ("terms", "losses"),
    [
        ([(3, share) for share in (0, 0.05, 0.1, 0.3, 1)], True),
        ([(years, 0.4) for years in range(8)], False),
    ],
    ids=["a higher limit", "a longer horizon"],
)
def test_a_wider_regime_never_admits_less(terms, losses):
    _, rows, listed = industry(3, losses)
    own = {
        f"r{n}.toml": f"[[tiers]]\nhorizon_years={h}\nlimit_share={s}".encode()
        for n, (h, s) in enumerate(terms)
    }
    found = results(rows, listed, [name[:-5] for name in own], own).partition_by("regime")
    for narrow, wide in pairwise(found):
        change = wide["net_admitted"] - narrow["net_admitted"]
        assert change.min() > -1e-9
    assert (found[-1]["net_admitted"] - found[0]["net_admitted"]).max() > 1


def test_scaling_all_amounts_scales_the_result():
    _, rows, listed = industry(4)

    def scaled(frame, table):
        return frame.with_columns(
            pl.col(n for n, it in tables()[table].columns.items() if it.unit == "dollars") * 1e6
        )

    small = results(rows, listed, load_rules().regimes)
    large = results(scaled(rows, "filings"), scaled(listed, "schedules"), load_rules().regimes)
    assert large["net_admitted"].is_null().equals(small["net_admitted"].is_null())
    assert (large["net_admitted"] / 1e6 - small["net_admitted"]).abs().max() < 1e-7
