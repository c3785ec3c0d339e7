"""A study in words: its settings, its notes, and its section of the report."""

import re
from html import unescape

import pytest

from pipelines.present.study_words import settings_words
from tests.conftest import Desk
from transforms.rules.charge import CHARGE_METHODS, BaseCharge

# Invented. Cedar gives no Note 9 and no reserve, and Early stopped filing.
FILINGS = """\
cocode,company,sector,year,surplus,dta_admitted,dta_nonadmitted,tac,acl,gross_dta,valuation_allowance,\
dtl,filed_carryback,filed_future,filed_realizable,filed_offset
1,Ash,life,2023,9000,900,300,9000,1000,1200,0,0,0,900,900,0
1,Ash,life,2022,8000,700,200,8000,1000,900,0,0,0,700,700,0
2,Cedar,life,2023,5000,,,5500,500,,,,,,,
3,Early,pc,2021,700,10,10,700,100,,,,,,,
"""
STUDIES = {
    "shock": 'title = "Shock"\nshocks.tax_rate = 0.15\nshocks.loss_share_of_surplus = 0.1',
    "grid": 'title = "Grid"\nyears = 2022\nbaseline.regime = "acli_2008"\n'
    "admission.horizon_years = [1, 2]\nshocks.loss = [0, 1500]",
}


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("admission.horizon_years", 1, "horizon of 1 year"),
        ("admission.horizon_years", 11.0, "horizon of 11 years"),
        ("admission.limit_share", 0.07, "limit of 7%"),
        ("admission.limit_share", 0.0025, "limit of 0.25%"),
        ("admission.limit_share", 1e-9, "limit of 0.0000001%"),
        ("admission.limit_share", 1, "limit of 100%"),
        ("shocks.tax_rate", 0, "tax rate of 0%"),
        ("shocks.loss", 2.5e9, "loss of $2,500,000,000"),
        ("shocks.loss_share_of_assets", 0.125, "loss of 12.5% of assets"),
        ("shocks.loss_is_realizable", "false", "DTA on the loss not realizable"),
        ("charge.low_ratio", 2, "low ratio of 200%"),
        ("charge.pc_from_year", 2011.0, "P&C charge from 2011"),
        ("charge.yearly_factors", "[0.01, 0.5]", "yearly factors of 1%, 50%"),
        ("charge.placement", "acl", "charge added to ACL in full"),
        ("charge_rule", "as_filed", "ACL as filed"),
        ("regime", "ours", "Ours, with x=1 and {0}"),
    ],
)
def test_a_setting_is_worded_from_its_key_and_its_value(key, value, words):
    assert settings_words({key: value}, {"ours": "Ours, with x=1 and {0}"}) == words


def test_each_other_key_of_a_charge_is_a_percentage():
    keys = {key for shape in CHARGE_METHODS.values() for key in shape.model_fields}
    keys -= {*BaseCharge.model_fields, "method", "inside"}
    others = {key for key in keys if not re.search("(factor|ratio|_limits|_outside)$", key)}
    assert others == {"placement", "yearly_factors", "pc_from_year"}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("studied"))
    for name, text in STUDIES.items():
        desk.write(f"home/studies/{name}.toml", text)
    desk.run(desk.write("filings.csv", FILINGS))
    return desk


def section(desk, folder, year):
    done = desk("report", "--year", year, "--output", folder)
    assert done.code == 0, done.err
    page = (folder / "report.html").read_text("utf-8")
    (found,) = re.findall(r'(?s)<section id="studies">.*?</section>', page)
    return " ".join(unescape(re.sub(r"(?s)<details>.*?</details>|<[^>]+>", " ", found)).split())


def test_the_report_says_what_each_study_sets_and_is_compared_with(studied, tmp_path):
    text = section(studied, tmp_path, 2023)
    shock = (
        "Settings: tax rate of 15%; loss of 10% of surplus. Compared with: the figures as filed."
    )
    assert shock in text
    assert "Varied: horizon; loss. Compared with: The ACLI's proposal of 2008." in text
    assert "Horizon of 2 years; loss of $1,500" in text


def test_a_note_names_a_key_in_the_terminal_and_not_on_a_page(studied, tmp_path):
    page = section(studied, tmp_path, 2023)
    terminal = studied("study", studied.home / "studies" / "shock.toml", "--preview").out
    for note in (
        "before tax.",
        "The DTA stays as it was for 1 company, for lack of data. The loss is still taken",
        "No asset valuation reserve is given",
        "ACL was held",
    ):
        assert note in page and note in terminal
    assert not re.search(r"[=_]|\bavr\b", page)
    assert "does not cover" not in page
    assert "set years = 2021" in terminal and "acl_tax_share = 1" in terminal


@pytest.mark.parametrize(
    ("year", "shown"), [(2021, []), (2022, ["Grid"]), (2023, ["Grid", "Shock"])]
)
def test_a_study_of_a_later_year_than_the_reports_gives_no_figure(studied, tmp_path, year, shown):
    text = section(studied, tmp_path, year)
    for title in ("Grid", "Shock"):
        assert (f"{title} (year end" in text) == (title in shown)
        assert (f"{title}: this study is of a later year" in text) == (title not in shown)
    assert shown or not re.search(r"\d", text)


def test_explain_heads_each_variant_with_its_settings(studied):
    out = studied("explain", "1", "--year", 2022).out
    assert re.search(r"Horizon of 1 year; loss of \$0 +Horizon of 1 year; loss of \$1,500", out)
