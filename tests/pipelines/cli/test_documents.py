"""Reports on a subset, profiles, previews and exports. None of them changes the home."""

import csv
import hashlib
import io
import json
import re
import subprocess
import sys

import docx
import openpyxl
import polars as pl
import pytest

from pipelines.home.folder import Home
from pipelines.present.published import published
from pipelines.present.selecting import select
from pipelines.present.selection import Selection
from tests.conftest import Desk, call
from transforms.synthetic import synthetic_industry

NAMES = {"SYN000001": "=1+1", "SYN000002": "<b>Bold</b> Re", "SYN000003": "O'Hara Mutual"}
STUDY = "title = 'A loss'\nshocks.loss_share_of_surplus = 0.5"


@pytest.fixture(scope="module")
def files():
    made = synthetic_industry(60, range(2023, 2026), 4)
    named = pl.col("cocode").replace_strict(NAMES, default=pl.col("company"))
    return made | {"filings": made["filings"].with_columns(company=named)}


def loaded(folder, files, keep=None):
    desk = Desk(folder)
    desk.write("home/studies/loss.toml", STUDY)
    owners = files["filings"].select("cocode", "year", "parent_cocode").drop_nulls()
    kept = {
        name: rows.filter(pl.col("cocode").is_in(keep)) if keep else rows
        for name, rows in files.items()
    }
    desk.run(
        *(
            desk.write(f"{name}.csv", rows.write_csv())
            for name, rows in (kept | {"owners": owners}).items()
            if rows.height
        )
    )
    return desk


def fingerprint(desk):
    return {
        path: hashlib.sha256(path.read_bytes()).digest()
        for path in desk.home.rglob("*")
        if path.is_file()
    }


@pytest.fixture(scope="module")
def home(tmp_path_factory, files):
    desk = loaded(tmp_path_factory.mktemp("whole"), files)
    before = fingerprint(desk)
    yield desk
    assert fingerprint(desk) == before


def report(desk, folder, *flags):
    done = desk("report", "--output", folder, *flags)
    assert done.code == 0, done.err
    return {
        path.stem: list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        for path in folder.glob("tables/*")
    }


def rounded(rows):
    def short(text):
        return f"{float(text):.9g}" if re.fullmatch(r"-?[\d.]+(e-?\d+)?", text) else text

    return sorted([*map(short, row.values())] for row in rows)


def test_a_subsets_tables_equal_those_of_a_home_with_only_that_subset(home, files, tmp_path):
    chosen = (
        files["filings"]
        .filter(pl.col("year") == 2025, pl.col("sector") != "health")["cocode"]
        .to_list()
    )
    subset = report(home, tmp_path / "a", "--where", "sector <> 'health'")
    alone = report(loaded(tmp_path, files, chosen), tmp_path / "b")
    assert "consolidated" in {row["population"] for row in subset["implied_charge"]}
    for view in alone:
        assert rounded(subset[view]) == rounded(alone[view]), view


def test_no_view_of_a_subset_shows_figures_of_a_company_that_was_left_out(home):
    kept = home.values("SELECT cocode FROM companies WHERE sector = 'life' AND year = 2025")
    # Chains of ownership pass through those left out, and hold none of their figures.
    ownership = {"ownership", "ownership_inputs", "ownership_records"}
    views = set(home.values("SELECT table_name FROM duckdb_columns() WHERE column_name = 'cocode'"))
    shown = {}
    with published(Home.at(home.home)) as opened:
        select(opened, Selection(where="sector = 'life'"), in_full=True)
        for view in views - ownership:
            shown[view] = set(opened.frame(f"SELECT cocode FROM {view}")["cocode"].drop_nulls())
    assert {view: codes - set(kept) for view, codes in shown.items() if codes - set(kept)} == {}
    assert shown["company_years"] == shown["admission"] == shown["study_results"] == set(kept)


def test_a_report_says_what_was_selected_and_who_was_left_out_and_why(home, files, tmp_path):
    codes = (
        files["filings"]
        .filter(year=2025)
        .sort("admitted_assets", descending=True)["cocode"][:5]
        .to_list()
    )
    listed = home.write("../peers.txt", "\n".join([*codes, "99999"]))
    tables = report(
        home,
        tmp_path,
        "--cocodes",
        listed,
        "--exclude",
        codes[0],
        "--top",
        2,
        "--bands",
        "2,7.5,10",
    )
    assert {row["cocode"] for row in tables["companies"]} == set(codes[1:3])
    assert {row["band"] for row in tables["capitalization_bands"]} == {
        "below_200",
        "200_to_750",
        "750_to_1000",
        "1000_and_over",
    }
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in (
        "the largest 2 by admitted assets",
        "On the list, but not loaded: 99999",
        "Excluded by name: ",
        "Not among the largest 2: ",
    ):
        assert words in page


@pytest.mark.parametrize(
    "condition",
    [
        "cocode IN (FROM read_csv('{file}'))",
        "true); COPY filings TO '{file}'; SELECT (1",
        "no_such_column",
        "false",
    ],
)
def test_a_condition_can_read_no_file_and_change_nothing(home, tmp_path, condition):
    (file := tmp_path / "codes.csv").write_text("cocode\nSYN000001\n")
    done = home("report", "--output", tmp_path / "out", "--where", condition.format(file=file))
    assert (done.code, (tmp_path / "out").exists(), file.read_text()) == (
        1,
        False,
        "cocode\nSYN000001\n",
    )


def test_a_name_stays_text_in_every_output_and_no_identifier_shows(home, tmp_path):
    tables = report(
        home, tmp_path, "--cocodes", home.write("../three.csv", "cocode\n" + "\n".join(NAMES))
    )
    assert {row["company"] for row in tables["companies"]} == {"'=1+1", *[*NAMES.values()][1:]}
    word = docx.Document(tmp_path / "report.docx")
    cells = {cell.text for table in word.tables for row in table.rows for cell in row.cells}
    book = openpyxl.load_workbook(tmp_path / "appendices.xlsx")
    assert set(NAMES.values()) <= cells & {
        cell.value for cell in book["Companies"]["B"] if cell.data_type == "s"
    }
    assert "<b>Bold" not in (tmp_path / "report.html").read_text("utf-8")
    assert not [
        text
        for text in (*cells, *(paragraph.text for paragraph in word.paragraphs))
        if re.search(r"[a-z0-9]_[a-z0-9]", text)
    ]
    assert not [name for name in book.sheetnames if re.search(r"\(\d+\)", name)]


def test_a_company_is_found_by_a_part_of_its_name_and_several_are_listed(home, tmp_path):
    assert home("profile", "o'hara").out.startswith("O'Hara Mutual (SYNTHETIC DATA)")
    assert json.loads(home("explain", "HARA", "--format", "json").out)["cocode"] == "SYN000003"
    done = home("profile", "synthetic life")
    assert (done.code, "fits several" in done.err, "SYN0" in done.err) == (1, True, True)
    for suffix in ("html", "xlsx", "docx"):
        assert home("profile", "SYN000003", "--output", tmp_path / f"a.{suffix}").code == 0
    assert docx.Document(tmp_path / "a.docx").paragraphs[0].text == "O'Hara Mutual"


def test_a_profile_gives_the_companys_share_and_its_place_among_peers(home, files):
    rows = (
        files["filings"]
        .filter(year=2025, sector="pc")
        .with_columns(share=pl.col("dta_admitted") / pl.col("surplus"))
    )
    ranked = rows.filter(pl.col("surplus") > 0).sort("share", descending=True)
    out = home("profile", ranked["cocode"][1]).out
    assert f"Share of surplus: {ranked['share'][1]:.1%}" in out
    assert re.search(
        rf"Admitted DTA / surplus .* {ranked['share'].median():.1%} .* 2 +{ranked.height}\n", out
    )


def test_a_preview_gives_what_the_kept_study_gave(home):
    for flag, view in (([], "summary"), (["--by-filer"], "results")):
        done = home("study", "--set", "shocks.loss_share_of_surplus=0.5", "--format", "json", *flag)
        names = {"study": "loss", "label": "loss"}
        assert [row | names for row in json.loads(done.out)] == home.rows(f"FROM study_{view}")


def test_set_overrides_a_file_and_where_selects_filers(home, files, tmp_path):
    (file := tmp_path / "s.toml").write_text(STUDY)
    flags = [
        "--set",
        "shocks.loss=7",
        "--set",
        "where=sector = 'life'",
        "--by-filer",
        "--format",
        "json",
    ]
    rows = json.loads(home("study", file, *flags).out)
    assert {(row["sector"], row["loss"]) for row in rows} == {("life", 7)}
    assert len(rows) == files["filings"].filter(year=2025, sector="life").height
    assert "where = \"state = 'MA'\"" in home("study", "--set", "state=MA").err


def test_export_writes_every_view_with_its_description(home, tmp_path):
    assert home("export", tmp_path).code == 0
    resources = json.loads((tmp_path / "datapackage.json").read_text("utf-8"))["resources"]
    assert [resource["name"] for resource in resources] == sorted(home.values("SHOW TABLES"))
    for resource in resources:
        assert pl.read_parquet(tmp_path / resource["path"]).columns == [
            field["name"] for field in resource["schema"]["fields"]
        ]


def test_sql_comes_from_a_file_or_standard_input_and_joins_a_users_table(
    home, tmp_path, monkeypatch
):
    (mine := tmp_path / "mine.csv").write_text('cocode,weight\nSYN000003,"1,500"\n')
    (file := tmp_path / "q.sql").write_text(
        query := "SELECT company, weight + 1 AS more FROM companies JOIN mine USING (cocode)"
    )
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(query.encode())))
    for given in (file, "-"):
        assert (
            home("sql", given, "--with", f"mine={mine}", "--format", "csv").out
            == "company,more\nO'Hara Mutual,1501\n"
        )


@pytest.mark.parametrize(("length", "code"), [(32_767, 0), (32_768, 1)])
def test_a_text_too_long_for_excel_is_refused_and_not_cut(home, tmp_path, length, code):
    assert (
        home("sql", f"SELECT repeat('x', {length})", "--output", tmp_path / "a.xlsx").code == code
    )


def test_these_commands_import_neither_dagster_nor_great_expectations(home, tmp_path):
    commands = [
        ["report", "--output", str(tmp_path), "--top", "5"],
        ["profile", "SYN000003"],
        ["study", "--set", "shocks.loss=1"],
    ]
    script = (
        "import sys; from pipelines.cli import app\n"
        f"for command in {commands}: app([*command, '--home', {str(home.home)!r}], standalone_mode=False)\n"
        "sys.exit(len({'dagster', 'great_expectations'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_printing_an_exhibit_imports_nothing_that_draws(home):
    commands = [["profile", "SYN000003"], ["study", "--set", "shocks.loss=1"]]
    script = (
        "import sys; from pipelines.cli import app\n"
        f"for command in {commands}: app([*command, '--home', {str(home.home)!r}], standalone_mode=False)\n"
        "sys.exit(len({'altair', 'vl_convert'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_plain_flag_shows_no_type_in_the_help():
    assert "<bool>" not in call("run", "--help").out
