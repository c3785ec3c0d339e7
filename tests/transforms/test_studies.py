import polars as pl
import pytest

import dtabridge
from tests.making import PUBLISHED, filings, filings_in, note9, one, position, schedules
from transforms.errors import Refusal
from transforms.frames import conform
from transforms.rules import load_rules
from transforms.studies import results
from transforms.studies.spec import load_study
from transforms.synthetic import synthetic_industry

FILER = note9(gross_dta=20, filed_realizable=20) | {
    "year": 2008,
    "surplus": 220,
    "dta_admitted": 20,
    "tac": 220,
    "acl": 40,
}


def run(text, rows, listed=None):
    listed = schedules() if listed is None else listed
    return results.run_study(
        load_study("s.toml", text.encode(), load_rules()), position(rows, listed)
    )


@pytest.fixture(scope="module")
def industry():
    files = synthetic_industry(150, range(2010, 2014), 5)
    return filings_in(files["filings"].write_csv()), conform(files["schedules"], "schedules")


def test_the_academys_loss_example():
    text = 'regime = ["in_force", "uncapped"]\n[shocks]\nloss = 20\nloss_is_realizable = true'
    capped, uncapped = run(text, filings(FILER)).study_results.rows(named=True)
    assert (capped["dta_after"], capped["nonadmitted"], capped["surplus_change"]) == pytest.approx(
        (18, 9, -22)
    )
    assert (
        uncapped["dta_after"],
        uncapped["surplus_change"],
        uncapped["tac_after"],
    ) == pytest.approx((27, -13, 207))


@pytest.mark.parametrize(
    "shock", ["loss = 22", "loss_share_of_surplus = 0.1", "loss_share_of_assets = 0.02"]
)
def test_a_loss_is_an_amount_or_a_share_and_its_dta_is_not_realizable_unless_stated(shock):
    filer = (
        FILER
        | note9(gross_dta=5, filed_realizable=5)
        | {"dta_admitted": 5, "admitted_assets": 1100}
    )
    assert one(run(f"[shocks]\n{shock}", filings(filer)).study_results)[
        "surplus_change"
    ] == pytest.approx(-22)


def test_a_tax_cut_rescales_step_a_and_the_realizable_dta_together():
    filer = note9(gross_dta=420, dtl=21, filed_carryback=10, filed_realizable=42) | {
        "surplus": 2000,
        "dta_admitted": 52,
        "tac": 2000,
        "acl": 100,
    }
    assert one(run("shocks.tax_rate = 0.15", filings(filer)).study_results)[
        "dta_after"
    ] == pytest.approx((10 + 42) * 15 / 21)


def test_the_shock_comes_before_the_gate_and_admission_before_the_charge():
    filer = note9(gross_dta=300, filed_realizable=90) | {
        "surplus": 1090,
        "dta_admitted": 90,
        "tac": 400,
        "acl": 100,
    }
    row = one(run('charge_rule = "academy_2010"\nshocks.loss = 60', filings(filer)).study_results)
    # At 250% without the DTA, one year's 30 is admitted, and takes a factor of 27.5%.
    assert (row["dta_after"], row["tac_after"], row["acl_after"]) == pytest.approx(
        (30, 280, 108.25)
    )
    assert row["estimated"]


def test_the_floor_is_1_percent_of_the_covered_dta_only_without_limits():
    filer = note9(gross_dta=100, filed_carryback=30, filed_realizable=70) | {
        "surplus": 9000,
        "dta_admitted": 100,
        "tac": 9000,
        "acl": 100,
    }
    found = run(
        'regime = ["in_force", "uncapped"]\ncharge_rule = "academy_2010"', filings(filer)
    ).study_results
    assert found["charge"].to_list() == pytest.approx([0, 0.7])


@pytest.mark.parametrize(
    "text",
    [
        "",
        'regime = "in_force"\nshocks.loss = 0',
        'charge_rule = "academy_2010"\nbaseline.charge_rule = "academy_2010"',
    ],
)
def test_a_study_that_changes_nothing_gives_zero_even_where_we_differ_from_the_filing(text):
    rows = pl.concat(
        [
            dtabridge.read_filings(PUBLISHED / "real-filings.csv"),
            filings({"dta_admitted": 5, "tac": 9, "acl": 1}),
        ]
    )
    found = run('years = "all"\n' + text, rows).study_results
    assert found["surplus_change"].to_list() == [0] * 7
    assert found["ratio_after"].equals(found["ratio_before"])


def test_naming_the_rule_in_force_again_changes_nothing_either():
    real = dtabridge.read_filings(PUBLISHED / "real-filings.csv")
    found = run(
        "years = [2023, 2024]\n[admission]\nhorizon_years = 3\nlimit_share = 0.15", real
    ).study_results
    assert found["surplus_change"].to_list() == [0] * 4


def test_each_variant_of_a_grid_equals_that_variant_run_alone(industry, monkeypatch):
    grid = {
        "regime": ['"in_force"', '"uncapped"'],
        "charge_rule": ['"academy_2010"', '"naic_2009"'],
        "charge.low_factor": [0.4],
        "admission.horizon_years": [2, 6],
        "shocks.tax_rate": [0.15, 0.35],
        "shocks.loss_share_of_surplus": [0, 0.2],
    }
    text = 'years = "all"\n' + "\n".join(
        f"{key} = [{', '.join(map(str, values))}]" for key, values in grid.items()
    )
    whole = run(text, *industry)
    monkeypatch.setattr(results, "MOST_DETAIL_ROWS", 0)
    assert run(text, *industry).study_summary.equals(whole.study_summary)
    monkeypatch.undo()
    for number in (1, 4, 7, 10, 16, 18, 23):
        settings = dict(
            whole.study_variants.filter(variant=number).select("parameter", "text_value").rows()
        )
        if settings["regime"] == "uncapped":
            del settings["admission.horizon_years"]
        if settings["charge_rule"] == "naic_2009":
            del settings["charge.low_factor"]
        lines = (
            f"{key} = {value}" if "." in key else f'{key} = "{value}"'
            for key, value in settings.items()
        )
        alone = run('years = "all"\n' + "\n".join(lines), *industry)
        for view in ("study_results", "study_summary"):
            assert (
                getattr(whole, view)
                .filter(variant=number)
                .drop("variant", "label")
                .equals(getattr(alone, view).drop("variant", "label"))
            )


def test_the_summary_counts_estimates_and_what_could_not_be_computed():
    rows = filings(
        FILER | note9(gross_dta=90, filed_realizable=20), {"year": 2008, "dta_admitted": 5}
    )
    total = one(run('regime = "acli_2008"', rows).study_summary, sector="all", band="all")
    assert (total["filers"], total["filers_estimated"], total["not_computed"]) == (2, 1, 1)
    assert (total["surplus_change"], total["surplus_change_estimated"], total["charge"]) == (
        30,
        30,
        None,
    )


THIN = {"dta_admitted": 5, "surplus": 500, "tac": 500, "acl": 10}


def test_a_stated_loss_is_no_part_of_what_is_estimated():
    # Five years are estimated to realize 100, so the limit binds: 25% of 200 less the loss of 20.
    rows = filings(FILER | note9(gross_dta=90, filed_realizable=20))
    total = one(
        run('regime = "acli_2008"\nshocks.loss = 20', rows).study_summary, sector="all", band="all"
    )
    assert (total["surplus_change"], total["surplus_change_estimated"]) == (5, 25)


def test_what_is_estimated_is_measured_against_the_baseline():
    rows = filings(FILER | note9(gross_dta=90, filed_realizable=20))
    text = 'regime = "acli_2008"\nshocks.loss = 20\nbaseline.regime = "acli_2008"'
    total = one(run(text, rows).study_summary, sector="all", band="all")
    assert (total["surplus_change"], total["surplus_change_estimated"]) == (-25, -5)


@pytest.mark.parametrize(("avr", "change"), [(None, -100), (0, -100), (78, -22), (80, -21)])
def test_a_carried_filer_keeps_its_dta_and_takes_the_loss_less_the_release(avr, change):
    found = run("shocks.loss = 100", filings(THIN, avr=avr))
    row = one(found.study_results)
    assert (row["carried"], row["estimated"], row["dta_after"]) == (True, False, 5)
    assert (row["surplus_change"], row["tac_after"], row["acl_after"]) == (change, 400, 10)
    total = one(found.study_summary, sector="all", band="all")
    assert (total["loss"], total["surplus_change"], total["ratio_after"]) == (100, change, 40)
    assert (total["not_computed"], total["surplus_change_estimated"]) == (1, 0)
    assert total["filers_without_avr"] == (avr is None)


@pytest.mark.parametrize(("loss", "change"), [(100, -70), (30, 0), (0, 30)])
def test_a_carried_filer_takes_only_what_the_loss_differs_from_the_baselines(loss, change):
    row = one(run(f"shocks.loss = {loss}\nbaseline.shocks.loss = 30", filings(THIN)).study_results)
    assert (row["tac_before"], row["tac_after"]) == (470, 500 - loss)
    assert row["surplus_change"] == change


@pytest.mark.parametrize("text", ['regime = "acli_2008"', "shocks.loss_share_of_assets = 0.1"])
def test_a_carried_filer_with_no_known_loss_has_no_known_change(text):
    found = run(text, filings(THIN))
    total = one(found.study_summary, sector="all", band="all")
    assert one(found.study_results)["surplus_change"] is None
    assert (total["surplus_change"], total["loss"], total["tac_after"]) == (None, None, 500)


def test_filings_with_only_a_balance_sheet_can_take_the_academys_proposal():
    filer = {"dta_admitted": 20, "dta_nonadmitted": 30, "tac": 210, "acl": 100}
    kept, dropped = run(
        'regime = ["in_force", "uncapped"]\ncharge_rule = "academy_2010"', filings(filer)
    ).study_results.rows(named=True)
    assert (kept["tac_after"], kept["action_level_after"], kept["estimated"]) == (
        190,
        "company",
        False,
    )
    assert (dropped["surplus_change"], dropped["tac_after"], dropped["estimated"]) == (
        30,
        190,
        True,
    )


def test_a_range_reaches_its_end_exactly():
    study = load_study(
        "s.toml", b"admission.limit_share = {from = 0.1, to = 0.3, step = 0.1}", load_rules()
    )
    assert [settings["admission.limit_share"] for settings in study.variants] == [0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('regim = "x"', "regim: .*Did you mean regime"),
        ('regime = "sap101"', "regime: .*ssap101"),
        ("[shocks]\ntax_rate = 15", "shocks.tax_rate: .*0.15"),
        ("[shocks]\ntaxrate = 0.1", "shocks.taxrate: .*tax_rate"),
        ("tax_rate = 0.1", "tax_rate: .*not known here"),
        ("shocks = 3", "shocks"),
        ("shocks.loss = []", "shocks.loss: the list is empty"),
        ("shocks.loss = -1", "shocks.loss"),
        ("shocks.loss = 1\nshocks.loss_share_of_assets = 0.1", "one way"),
        ("shocks.loss = {from = 2, to = 1}", "ends before"),
        ("shocks.loss = {from = 1, to = 2, step = 0}", "shocks.loss.step"),
        ("shocks.loss = {from = 0, to = 1e12}", "limit is 20,000"),
        (
            "shocks.loss = {from = 1, to = 10001}\nadmission.horizon_years = [1, 2]",
            "20,002 variants",
        ),
        ("admission.horizon_years = 2.5", "admission.horizon_years"),
        ('regime = "uncapped"\nadmission.limit_share = 0.2', "no horizon or limit"),
        ('charge_rule = "basel"', "charge.sovereign_factor"),
        ("charge.low_factor = 0.2", "charge.low_factor: .*Name a charge_rule"),
        ('charge_rule = "academy_2010"\ncharge.low_ratio = [2, 4]', "must rise"),
        ("baseline.shocks.loss = [1, 2]", "baseline.shocks.loss"),
        ('baseline.regim = "x"', "baseline.regim"),
        ('years = "2024"', "years"),
        ('sectors = "marine"', "sectors"),
    ],
)
def test_a_mistake_is_named_with_its_key(text, message):
    with pytest.raises(Refusal, match=f"^s.toml.*{message}"):
        load_study("s.toml", text.encode(), load_rules())


def test_a_grid_may_be_as_large_as_the_limit():
    assert (
        len(load_study("s.toml", b"shocks.loss = {from = 1, to = 20000}", load_rules()).variants)
        == 20_000
    )


def test_every_study_starts_from_the_same_ratio_and_carries_what_it_cannot_compute():
    thin = {"year": 2008, "dta_admitted": 5, "tac": 500, "acl": 10}
    rows = filings(FILER | note9(gross_dta=90, filed_realizable=20), thin)
    texts = (
        "",
        'regime = "acli_2008"',
        'charge_rule = "naic_current"',
        'baseline.regime = "acli_2008"',
    )
    same, acli, charged, from_acli = (
        one(run(text, rows).study_summary, sector="all", band="all") for text in texts
    )
    assert {total["ratio_before"] for total in (same, acli, charged)} == {720 / 50}
    assert (acli["tac_after"], acli["not_computed"], acli["filers_with_ratio"]) == (750, 1, 2)
    assert (charged["charge_unknown"], charged["acl_after"]) == (1, pytest.approx(50.1))
    assert (from_acli["tac_before"], from_acli["acl_before"]) == (750, 50)


@pytest.mark.parametrize(
    ("sector", "share", "acl"), [("life", 0, 40), ("life", 0.5, 44), ("life", 1, 48), ("pc", 1, 40)]
)
def test_a_lower_rate_raises_the_stated_share_of_a_life_acl(sector, share, acl):
    text = f"[shocks]\ntax_rate = 0.22\nacl_tax_share = {share}"
    found = run(text, filings(FILER, sector=sector))
    assert one(found.study_results)["acl_after"] == pytest.approx(acl)
    total = one(found.study_summary, sector=sector, band="all")
    bound = pytest.approx(212.57 / 48) if sector == "life" else None
    assert total["ratio_if_acl_moves"] == bound


@pytest.mark.parametrize(("avr", "release"), [(None, 0), (12.99, 12.99), (13.01, 13)])
def test_the_avr_releases_at_most_the_loss_after_tax(avr, release):
    found = run('regime = "uncapped"\nshocks.loss = 20', filings(FILER, avr=avr))
    row = one(found.study_results)
    assert (row["surplus_change"], row["tac_after"]) == pytest.approx((release - 13, 207))
    assert one(found.study_summary, sector="all", band="all")["filers_without_avr"] == (avr is None)


@pytest.mark.parametrize(("filed", "after"), [(60, 100), (105, 105)])
def test_the_dta_after_stays_within_what_there_is_or_what_was_filed(filed, after):
    filer = note9(gross_dta=100, filed_realizable=20) | {"dta_admitted": filed, "surplus": 9000}
    row = one(run('regime = "acli_2008"', filings(FILER | filer)).study_results)
    assert row["dta_after"] == after


def test_a_blank_net_dtl_is_not_taken_for_a_gain_or_a_loss():
    filer = FILER | note9(gross_dta=10, dtl=30) | {"dta_admitted": 0}
    assert one(run('regime = "uncapped"', filings(filer)).study_results)["surplus_change"] == 0


@pytest.mark.parametrize(
    ("text", "acl"), [("shocks.loss = 1", 200), ("charge.future_factor = 0.03", 200.618)]
)
def test_the_charge_in_force_moves_acl_only_if_the_dta_or_a_factor_does(text, acl):
    # Our gate gives one year, where the filer took three.
    filer = note9(gross_dta=100, filed_realizable=60, filed_future=60) | {"filed_surplus_limit": 87}
    rows = filings(filer, surplus=640, tac=640, acl=200, dta_admitted=60)
    row = one(run(f'charge_rule = "naic_current"\n{text}', rows).study_results)
    assert row["acl_after"] == pytest.approx(acl)


def test_a_grid_gives_the_same_in_small_batches(industry, monkeypatch):
    text = "admission.horizon_years = [1, 2, 4]\nshocks.loss = [0, 1e5, 1e6, 1e7, 1e8]"
    whole = run(text, *industry)
    monkeypatch.setattr("transforms.studies.batches._ROWS_AT_ONCE", 300)
    assert run(text, *industry).study_results.equals(whole.study_results)
