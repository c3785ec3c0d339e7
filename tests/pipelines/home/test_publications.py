"""Doing only what is new, rebuilding, and finding an earlier figure again."""

import json
import shutil

import pytest

from pipelines.home.catalog import Publication
from pipelines.home.settings import Settings
from pipelines.ingest.intake import reading_cache
from pipelines.staging.publisher import to_keep
from tests.making import MORE, PUBLISHED, ROOT
from tests.pipelines.faults import views

AMENDED = "cocode,year,dta_admitted\n777,2024,90000\n"


@pytest.fixture
def parsed(monkeypatch):
    names, read_many = [], reading_cache.read_many

    def noting(jobs, progress):
        names.extend(source.name for source, _ in jobs)
        return read_many(jobs, progress)

    monkeypatch.setattr(reading_cache, "read_many", noting)
    return names


def test_a_file_is_parsed_once_even_if_it_is_refused_or_its_run_is(started, parsed):
    good, bad = (
        started.write("more.csv", MORE),
        started.write("bad.csv", "cocode,year,surplus\n1,2024,x\n"),
    )
    first = started("run", good, bad)
    assert (first.code, started("run", good, bad).err) == (
        1,
        first.err[first.err.index("bad.csv") :],
    )
    started.run(good, started.folder / "clean.csv")
    assert parsed == ["more.csv", "bad.csv"]


def test_a_run_with_nothing_new_says_so_and_stops(started):
    before = started.publication()
    for paths in ((), [started.folder / "clean.csv"]):
        done = started.run(*paths)
        assert ("Nothing new since publication 1" in done.out, "Dagster" in done.err) == (
            True,
            False,
        )
    assert started.publication() == before


def test_a_change_of_rule_study_or_version_counts_as_new(started, parsed, edit_source):
    rule = (ROOT / "transforms" / "rules" / "regimes" / "uncapped.toml").read_text("utf-8")
    started.write("home/rules/ours.toml", rule)
    assert "Published number 2." in started.run().out
    started.write("home/studies/ours.toml", "")
    assert "Published number 3." in started.run().out
    assert parsed == []
    edit_source("pipelines/present/report/templates/style.css")
    assert "Published number 4." in started.run().out
    edit_source("transforms/history.py")
    assert "Published number 5." in started.run().out
    assert parsed == []
    edit_source("pipelines/ingest/formats.py")
    assert "Published number 6." in started.run().out
    assert parsed == ["clean.csv"]


def test_the_archive_alone_gives_equal_views(desk, cli):
    cli("sample", desk.folder / "sample", "--companies", 300, "--years", "2022-2025")
    shutil.copytree(ROOT / "examples" / "studies", desk.home / "studies")
    desk.run(PUBLISHED, desk.folder / "sample")
    amended = desk.write("amended.csv", "cocode,year,surplus\n91642,2024,4000000\n")
    desk.run(amended, "--units", "thousands", "--report-year", 2024)
    before, old_home, desk.home = views(desk.home), desk.home, desk.folder / "elsewhere"
    shutil.copytree(old_home / "archive", desk.home / "archive")
    assert desk("rebuild").code == 0
    after = views(desk.home)
    assert [name for name in before if before[name] != after[name]] == []
    assert len(after["studies"]) == len(list((desk.home / "studies").iterdir())) == 6
    assert "capital, 2024</h1>" in (desk.home / "report" / "report.html").read_text("utf-8")


def test_an_earlier_figure_is_found_again_and_diff_names_the_load_that_moved_it(started):
    assert "fewer than two" in started("diff").err
    started.write("home/settings.toml", "keep_publications = 2")
    started.run(started.write("amended.csv", AMENDED))
    query = "SELECT dta_admitted FROM filings WHERE cocode = '00777'"
    assert started("sql", query, "--publication", 1, "--format", "csv").out.split()[1] == "80000"
    moved = json.loads(started("diff", "--format", "json").out)
    assert {row["through"] for row in moved} == {"load 2 (amended.csv)"}
    total = next(
        row
        for row in moved
        if (row["figure_of"], row["column_name"]) == ("companies, pc, 2024", "dta_total")
    )
    assert (total["old_value"], total["new_value"]) == (110_000, 120_000)

    started.write("home/studies/ours.toml", "")
    assert started("forget", "amended.csv").code == 0
    assert (
        "forgetting load 2 (amended.csv), or a rule, a study or the version" in started("diff").out
    )
    for done in (started("diff", 1), started("sql", query, "--publication", 1)):
        assert (done.code, "keeps no publication 1 that can be read. It has 2, 3." in done.err) == (
            1,
            True,
        )


@pytest.mark.parametrize(
    ("months", "kept"), [(0, {6, 7}), (1, {4, 6, 7}), (2, {2, 4, 6, 7}), (9, {2, 4, 6, 7})]
)
def test_the_newest_publications_are_kept_and_the_last_of_earlier_months(months, kept):
    days = [
        "2025-12-01",
        "2025-12-31",
        "2026-02-01",
        "2026-02-28",
        "2026-03-01",
        "2026-03-02",
        "2026-03-03",
    ]
    made = [Publication(number, f"{day} 06:00:00", "") for number, day in enumerate(days, 1)]
    assert to_keep(made, Settings(keep_publications=2, keep_months=months)) == kept


def test_status_gives_the_publication_filers_findings_and_a_failure(started, published, desk):
    said = published("status").out
    assert "Publication 1, of" in said
    assert ["2024", "3", "3", "0", "false"] in [line.split() for line in said.splitlines()]
    assert "recomputed_matches_filed" in said
    started("run", started.write("bad.csv", "cocode,year,surplus\n1,2024,x\n"))
    assert 'by dtabridge run: FAILED. bad.csv, row 2, "surplus"' in started("status").out
    assert (desk("status").code, desk.home.exists()) == (1, False)
