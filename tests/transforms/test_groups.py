import random
from itertools import pairwise

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import dtabridge
from tests.making import filings, note9, one, position
from tests.transforms.plain import groups as plain
from transforms.errors import Refusal
from transforms.rules import load_rules
from transforms.states import state_code
from transforms.studies.results import run_study
from transforms.studies.spec import load_study

SECTORS = ("life", "pc", "health")


def owned(owners):
    rows = [(code, 2024, *link) for code, links in owners.items() for link in links.items()]
    schema = {"cocode": str, "year": int, "parent_cocode": str, "share": float}
    return pl.DataFrame(rows, schema, orient="row")


def forest(seed, gaps=0.15):
    """Twenty companies, of which some are not loaded. Each is owned only by earlier ones."""
    draw = random.Random(seed)
    codes = [f"{number:05d}" for number in range(1, 21)]
    owners = {}
    for place, code in enumerate(codes[1:], 1):
        chosen = draw.sample(codes[:place], min(place, draw.choice([0, 1, 1, 1, 2, 3])))
        whole = draw.choice([1, 1, 0.6])
        owners[code] = {owner: whole / len(chosen) for owner in chosen}

    def amount(low, high):
        return None if draw.random() < gaps else float(draw.randint(low, high))

    companies = [
        {"cocode": code, "sector": draw.choice(SECTORS), "surplus": amount(-300, 1000)}
        | {"tac": amount(-300, 1000), "acl": amount(1, 200), "admitted_assets": amount(1000, 9000)}
        | {"dta_admitted": amount(0, 90), "dta_nonadmitted": amount(1, 90)}
        for code in codes
        if draw.random() < 0.75
    ]
    return companies, owners


@pytest.mark.parametrize("seed", range(12))
def test_a_random_forest_is_consolidated_as_a_plain_calculation_does_it(seed):
    companies, owners = forest(seed)
    history = dtabridge.industry_history(filings(*companies), ownership=owned(owners))
    implied = dtabridge.implied_charge(filings(*companies), ownership=owned(owners))
    dta = ("dta_admitted", "dta_nonadmitted")
    for sector in {"all", *(company["sector"] for company in companies)}:
        members = [company for company in companies if sector in ("all", company["sector"])]
        found = one(history, population="consolidated", sector=sector)
        found |= one(
            implied.select("population", "sector", "acl", "tac"),
            population="consolidated",
            sector=sector,
        )
        expected = {
            "surplus": plain.consolidated(members, owners, "surplus"),
            "admitted_assets": plain.consolidated(members, owners, "admitted_assets"),
            "total_to_surplus_bottom": plain.consolidated(members, owners, "surplus", dta),
            "tac": plain.consolidated(members, owners, "tac", ("acl", *dta)),
            "acl": plain.consolidated(members, owners, "acl", ("tac", *dta)),
            "dta_admitted": plain.consolidated(members, {}, "dta_admitted"),
        }
        assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_ownership_leaves_the_plain_sums_as_they_were():
    companies, owners = forest(1)
    for view in (dtabridge.industry_history, dtabridge.implied_charge):
        with_owners = view(filings(*companies), ownership=owned(owners))
        assert_frame_equal(with_owners.filter(population="companies"), view(filings(*companies)))


def test_there_is_no_consolidated_row_unless_a_loaded_company_owns_another():
    siblings = filings({"surplus": 5}, {"surplus": 7}, parent_cocode="HOLDCO")
    assert set(dtabridge.industry_history(siblings)["population"]) == {"companies"}


def studied(text, rows, owners):
    study = load_study("s.toml", text.encode(), load_rules())
    return run_study(study, position(rows), owned(owners))


def without_a_dta(surplus):
    figures = [{"cocode": code, "surplus": value, "tac": value} for code, value in surplus.items()]
    return filings(*figures, sector="pc", acl=10, dta_admitted=0, **note9(gross_dta=0))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("share_lost", "carried"), [(0.3, False), (1.0, False), (0.3, True)])
def test_a_loss_looks_through_a_random_forest_as_in_a_plain_calculation(seed, share_lost, carried):
    companies, owners = forest(seed, gaps=0)
    surplus = {company["cocode"]: company["surplus"] for company in companies}
    rows = without_a_dta(surplus)
    if carried:
        rows = rows.with_columns(pl.col("^gross_dta_.*$") * None)
    found = studied(f"shocks.loss_share_of_surplus = {share_lost}", rows, owners)
    assert found.study_results["carried"].any() == carried
    changes, total = plain.surplus_changes(surplus, owners, share_lost)
    assert dict(found.study_results.select("cocode", "surplus_change").rows()) == pytest.approx(
        changes
    )
    summed = one(found.study_summary, sector="all", band="all")
    assert summed["surplus_change"] == pytest.approx(total, abs=0.2)


def test_an_estimated_change_in_a_subsidiarys_dta_counts_once_and_its_loss_not_at_all():
    # The subsidiary filed 30 for three years. Five admit 25% of its 200 less the loss of 20.
    subsidiary = note9(gross_dta=90, filed_realizable=30) | {"surplus": 230, "dta_admitted": 30}
    rows = filings({"surplus": 900, "dta_admitted": 5}, subsidiary, tac=900, acl=40)
    found = studied('regime = "acli_2008"\nshocks.loss = 20', rows, {"00002": {"00001": 1.0}})
    assert found.study_results.select("carried", "surplus_change").rows() == [
        (True, -25),
        (False, -5),
    ]
    total = one(found.study_summary, sector="all", band="all")
    assert (total["surplus_change"], total["surplus_change_estimated"]) == (-25, 15)


def test_a_loss_at_the_foot_of_a_chain_50_deep_counts_once():
    codes = [f"{number:05d}" for number in range(1, 51)]
    owners = {code: {above: 1.0} for above, code in pairwise(codes)}
    rows = without_a_dta(dict.fromkeys(codes, 100.0))
    found = studied("shocks.loss_share_of_surplus = 0.1", rows, owners)
    assert set(found.study_results["surplus_change"]) == {-10}
    assert one(found.study_summary, sector="all", band="all")["surplus_change"] == -10
    history = dtabridge.industry_history(rows, ownership=owned(owners))
    assert one(history, population="consolidated", sector="all")["surplus"] == 100


def test_an_owner_takes_its_share_of_a_subsidiarys_higher_acl_and_scales_only_the_rest():
    rows = filings(
        {"acl": 300}, {"acl": 100}, surplus=2000, tac=2000, dta_admitted=0, **note9(gross_dta=0)
    )
    text = "[shocks]\ntax_rate = 0.0\nacl_tax_share = 1"
    found = studied(text, rows, {"00002": {"00001": 0.5}})
    assert found.study_results["acl_after"].to_list() == pytest.approx([300 / 0.79, 100 / 0.79])
    assert one(found.study_summary, sector="all", band="all")["acl_after"] == pytest.approx(
        350 / 0.79, abs=0.02
    )


@pytest.mark.parametrize(("share", "refused"), [(0.5, False), (0.500001, True)])
def test_shares_may_add_to_one_and_no_more(share, refused):
    rows, owners = filings(*[{"surplus": 1}] * 3), owned({"00003": {"00001": 0.5, "00002": share}})
    if refused:
        with pytest.raises(Refusal, match=r"(?s)row 1: 00003 is owned by 00001.*row 2: 00003"):
            dtabridge.industry_history(rows, ownership=owners)
    else:
        history = dtabridge.industry_history(rows, ownership=owners)
        assert one(history, population="consolidated", sector="all")["surplus"] == 2


@pytest.mark.parametrize(
    ("text", "code"),
    [
        *(
            (text, "MA")
            for text in ("MA", "ma", "Mass.", "MASSACHUSETTS", "Commonwealth of Massachusetts")
        ),
        ("N.Y.", "NY"),
        ("Ohio (OH)", "OH"),
        ("W. Va.", "WV"),
        ("Washington, D.C.", "DC"),
        ("Washington", "WA"),
        *((text, None) for text in ("or Pon of Entry MA", "XX", "Ohio (IN)", "Bermuda", "")),
    ],
)
def test_a_state_is_a_valid_code_or_unknown(text, code):
    assert state_code(text) == code
