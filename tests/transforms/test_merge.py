from pipelines.ingest.intake.records import conflicts
from tests.making import filings_in, loaded, one

ASSETS = "cocode,year,sector,surplus\n1,2024,life,100\n"


def test_files_merge_by_key_and_column():
    row = one(filings_in(ASSETS, "cocode,year,tac,surplus\n00001,2024,120,\n"))
    assert (row["cocode"], row["surplus"], row["tac"], row["level"]) == (
        "00001",
        100,
        120,
        "company",
    )


def test_a_later_run_amends_an_earlier_one_even_to_zero():
    assert one(filings_in(ASSETS, "cocode,year,surplus\n1,2024,0\n"))["surplus"] == 0


def test_sector_and_level_are_needed_once_for_a_filer():
    rows = filings_in("cocode,year,sector,level\n1,2022,,\n1,2023,pc,group\n1,2024,,\n")
    assert set(rows.select("sector", "level").rows()) == {("pc", "group")}


def test_two_values_in_one_run_are_refused_naming_both_places():
    other = "cocode,year,surplus\n2,2024,5\n1,2024,101\n"
    (message,) = conflicts(loaded(ASSETS, other, batches=[1, 1]))
    assert message.startswith(
        "1.csv, row 2 and 2.csv, row 3: two values for surplus of 00001, 2024: 100 and 101"
    )
    assert not conflicts(loaded(ASSETS, other))


def test_one_value_in_two_units_or_a_name_spelled_twice_is_no_conflict():
    first = "cocode,year,company,surplus\n1,2024,Elm Life,1100\n"
    second = "cocode,year,company,surplus ($000)\n1,2024,ELM LIFE INS CO,1.1\n"
    assert not conflicts(loaded(first, second, batches=[1, 1]))


def test_a_note_9_total_is_ordinary_until_its_split_arrives():
    total = "cocode,year,gross_dta\n1,2024,90\n"
    row = one(filings_in(total))
    assert (row["gross_dta_ordinary"], row["gross_dta_capital"], row["note9_unsplit"]) == (
        90,
        0,
        True,
    )
    row = one(filings_in(total, "cocode,year,gross_dta_ordinary,gross_dta_capital\n1,2024,70,20\n"))
    assert (row["gross_dta_ordinary"], row["gross_dta_capital"], row["note9_unsplit"]) == (
        70,
        20,
        False,
    )
