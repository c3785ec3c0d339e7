"""How the what-if's form reads an entry, and how a what-if is named."""

import random
import re

import pytest

from pipelines.web.explorer.what_if_form import CHARGE, FIELDS, REGIME, offered, read_entries
from pipelines.web.explorer.what_if_study import WhatIf
from transforms.rules import load_rules
from transforms.studies.spec import load_study

RULES = load_rules()


def read(rulebook=RULES, **typed):
    return read_entries(lambda name: typed.get(name, "").strip(), rulebook)


@pytest.mark.parametrize(
    ("typed", "share"),
    [
        *((text, 0.25) for text in ("25", "25%", "25 %", " 25 ", "25\u00a0%", "25.", "025.0")),
        ("0.25%", 0.0025),
        (".5%", 0.005),
        ("1%", 0.01),
        ("1.01", 0.0101),
        ("0", 0),
        ("0.0", 0),
        ("7", 0.07),
        ("100", 1),
    ],
)
def test_a_percentage_is_taken_with_or_without_its_sign(typed, share):
    entries = read(limit=typed)
    assert (entries.settings, entries.problems) == ({"admission.limit_share": share}, [])


@pytest.mark.parametrize(
    ("name", "typed", "readings"),
    [
        ("limit", "0.25", ["25%", "0.25%"]),
        ("limit", "1", ["100%", "1%"]),
        ("loss", ".1", ["10%", "0.1%"]),
        ("loss", "0.001", ["0.1%", "0.001%"]),
        ("tax_rate", "0.9", ["90%", "0.9%"]),
        ("tax_rate", "0.91", ["0.91%"]),
        ("limit", "2,5", ["2.5%"]),
        ("limit", "2,5 %", ["2.5%"]),
        ("limit", "0,25", ["25%", "0.25%"]),
    ],
)
def test_an_entry_in_doubt_is_not_run_and_each_reading_that_is_offered_is(name, typed, readings):
    entries = read(**{name: typed})
    assert (entries.settings, [problem.readings for problem in entries.problems]) == (
        {},
        [readings],
    )
    for reading in readings:
        (share,) = read(**{name: reading}).settings.values()
        assert share == pytest.approx(float(reading[:-1]) / 100)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        *(("loss", text) for text in ("1e1", "nan", "inf", "-5", "-0", "+5", "2 5", "2_5", "%")),
        *(("limit", text) for text in ("25%%", ".", ",", "1,000", "1.2.3", "２５", "100.01", "$5")),
        ("limit", "0." + "0" * 400 + "1%"),
        ("tax_rate", "90.01"),
        *(("horizon", text) for text in ("31", "2.5", "2,5", "-1", "1e1", "3%", "9" * 5000)),
        ("regime", "unheard_of"),
        ("charge_rule", "basel"),
    ],
    ids=lambda text: text[:12],
)
def test_any_other_entry_is_refused_by_its_field(name, typed):
    entries = read(**{name: typed})
    found = [(problem.field.name, problem.readings) for problem in entries.problems]
    assert (entries.settings, found) == ({}, [(name, ())])


@pytest.mark.parametrize(("typed", "years"), [("0", 0), ("1", 1), ("30", 30), ("3 years", 3)])
def test_a_horizon_is_a_whole_number_of_years(typed, years):
    assert read(horizon=typed).settings == {"admission.horizon_years": years}


def test_a_charge_is_offered_only_if_it_has_its_factors():
    own = load_rules({"rules/ours.toml": b'based_on = "basel"\nsovereign_factor = 0.02'})
    assert own.charges.keys() - offered(own)[CHARGE].keys() == {
        "basel",
        "by_component",
        "by_timing",
    }


def test_every_rule_and_charge_with_any_fields_makes_a_study_or_is_refused_in_the_forms_words():
    rules = offered(RULES)
    with_limits = {"", "ssap10", "ssap10r", "ssap101", "acli_2008"}
    numbers = {field.name: str(field.most) for field in FIELDS[2:]}
    for regime in ("", *rules[REGIME]):
        for charge in ("", *rules[CHARGE]):
            for mask in range(1, 16):
                typed = {name: numbers[name] for bit, name in enumerate(numbers) if mask >> bit & 1}
                entries = read(regime=regime, charge_rule=charge, **typed)
                refused = set() if regime in with_limits else typed.keys() & {"horizon", "limit"}
                assert {problem.field.name for problem in entries.problems} == refused, regime
                assert not any(re.search("_|regime", problem.words) for problem in entries.problems)
                text = WhatIf(entries.settings, 2023, "", None, {}).text
                assert load_study("a.toml", text.encode(), RULES).variants == [entries.settings]


def test_the_title_and_the_name_state_the_settings_the_companies_and_the_year():
    settings = read(regime="acli_2008", horizon="2", limit="12.5", tax_rate="15").settings
    titles = {"acli_2008": "The ACLI's proposal"}
    asked = WhatIf(settings, 2023, "P&C insurers of Iowa", "state = 'IA'", titles)
    assert asked.title == (
        "The ACLI's proposal; horizon of 2 years; limit of 12.5%; tax rate of 15%. "
        "P&C insurers of Iowa, 2023"
    )
    assert asked.name[:-10] == (
        "what-if-2023-pc-insurers-of-iowa-acli-2008-horizon-2-limit-12.5pct-tax-rate-15pct-"
    )


def test_different_what_ifs_get_different_names_which_windows_takes():
    draw, names, rules = random.Random(1), {}, offered(RULES)
    places = ["", 'a/b\\c:*?"<>|', "a b c", "Côte d'Or.", "東京", "\x7f\n", "x" * 300, "x" * 301]
    for _ in range(1500):
        typed = {field.name: draw.choice(["", *rules[field]]) for field in rules}
        for name in ("limit", "tax_rate", "loss"):
            typed[name] = draw.choice(["", "2.5", "25", "33.3333333333331", "33.3333333333332"])
        settings, place = read(**typed).settings, draw.choice(places)
        asked = WhatIf(settings, draw.choice([2022, 2023]), place, place or None, {})
        assert names.setdefault(asked.name, asked) == asked
        assert re.fullmatch(r"what-if-[a-z0-9.-]{10,103}", asked.name)
        study = load_study(f"{asked.name}.toml", asked.text.encode(), RULES)
        assert (study.name, study.selection.title) == (asked.name, asked.title)
    assert len(names) > 1000
