import pytest

from tests.making import one
from transforms.errors import Refusal
from transforms.rules import load_rules
from transforms.rules.listing import rules

TIER = "[[tiers]]\nhorizon_years = 3\nlimit_share = 0.15\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "carryback_year = 1\n" + TIER,
            "carryback_year: this key is not known here. Did you mean carryback_years",
        ),
        (TIER + "ratio_abov = 3.0", r"tiers\[1\].ratio_abov: .* ratio_above"),
        (TIER.replace("0.15", "15"), "limit_share: 15 cannot be used.*15% is 0.15"),
        (TIER.replace("3", '"3"'), "horizon_years"),
        (TIER.replace("0.15", "15%"), "not valid TOML.*line 3"),
        (TIER + TIER, r"tiers\[2\] can never apply"),
        (TIER + "ratio_from = 2\n" + TIER + "ratio_above = 3\n", "can never apply"),
        ("", "tiers: this key is needed"),
        ('method = "magic"', "method"),
        ('based_on = "ssap11"', "based_on"),
        ('least_of = ["mine", "ssap10"]', "leads back"),
        ('least_of = ["ssap1", "ssap10"]', 'no regime "ssap1"'),
    ],
)
def test_a_mistake_in_a_rule_is_named_with_its_file_and_key(text, message):
    with pytest.raises(Refusal, match=f"^rules/mine.toml.*{message}"):
        load_rules({"rules/mine.toml": text.encode()})


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(Refusal, match="Rename"):
        load_rules({"rules/ssap101.toml": TIER.encode()})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_rule_saved_by_notepad_loads(encoding):
    assert "mine" in load_rules({"mine.toml": TIER.replace("\n", "\r\n").encode(encoding)}).regimes


def test_every_built_in_value_has_its_reference_and_its_mark():
    view = rules(load_rules())
    assert view.filter(view["parameter"] != "checked_through")["reference"].null_count() == 0
    assert one(view, rule="ssap101", parameter="tiers[1].limit_share")["mark"] == "secondary"
    assert one(view, rule="ssap101", parameter="no_rbc_ratio")["mark"] == "unverified"
    assert one(view, parameter="deferred_rate", from_year=2017)["value"] == 0.21
