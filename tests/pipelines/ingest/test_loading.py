import re

import pytest

from pipelines.ingest.files import limits
from tests.making import CLEAN
from tests.pipelines.ingest.tables.containers import zipped
from tests.pipelines.ingest.tables.saving import FILINGS, xlsx

CODES = {
    "one-filer-under-column-numbers.xlsx": ["20001"],
    "three-filers-one-named-total.csv": ["01234", "20001", "30002"],
    "two-groups-merged-level.xlsx": ["01234", "20001", "30002", "90001", "90002"],
    "warn-hidden-row.xlsx": ["01234", "20001", "30002", "40003"],
    "warn-struck-row.xlsx": ["01234", "20001", "30002"],
    "warn-sp-export-no-naic-codes.xlsx": ["C7001", "C7002", "C7003"],
}
# The readers still get these wrong. The test fails once one is mended, so that it leaves this list.
STILL_MISREAD = {
    "one-filer-under-column-numbers.xlsx",
    "refuse-foreign-accounting-format.ods",
    "same-accounting-format-K.ods",
    "same-code-with-six-zeros.csv",
    "same-module-sheet.xlsm",
    "same-or-refuse-centred-unit.xlsx",
    "same-or-refuse-prose-title.xlsx",
    "same-r-row-names-of-a-subset.tsv",
}


def behaves_as_named(path, done, clean):
    kind = path.name.split("-")[0]
    if kind == "refuse" or (path.name.startswith("same-or-refuse") and done.code):
        return done.code == 1 and bool(re.search(rf"{path.name}, .*row \d", done.err))
    codes = [line[:5] for line in done.out.splitlines()[1:]]
    return (
        done.code == 0
        and ("Warning" in done.err) == (kind == "warn")
        and (kind != "same" or done.out == clean)
        and (kind != "two" or done.out.count(",group,") == 2)
        and codes == CODES.get(path.name, codes)
    )


def test_each_shared_input_behaves_as_its_name_says(shared, cli):
    clean = cli("check", shared / "inputs" / "clean.csv", "--format", "csv").out
    misread = set()
    for path in (shared / "inputs").iterdir():
        options = ["--sector", "life"] if path.name.startswith("one-filer") else []
        if not behaves_as_named(path, cli("check", path, "--format", "csv", *options), clean):
            misread.add(path.name)
    assert misread == STILL_MISREAD


def test_check_prints_what_it_understood_and_touches_no_home(desk):
    done = desk(
        "check",
        desk.write("a.csv", "cocode,year,sector,tac ($000)\n7,2024,P&C,1.5\n"),
        "--format",
        "csv",
    )
    assert (done.code, done.out) == (
        0,
        "cocode,year,sector,level,tac\n00007,2024,pc,company,1500\n",
    )
    assert not desk.home.exists()


def test_a_run_lists_all_problems_at_once_and_skip_bad_sets_them_aside(desk):
    rows = (
        CLEAN.replace("2500000,80000", "x,y")
        + "8,Oak,pc,2024,1,,,,,\n8,Oak,pc,2024,2,,,,,\n,Total,,,1,1,1,1,1,1\n"
    )
    desk.write("in/rows.csv", rows)
    desk.write("in/broken.xlsx", xlsx(FILINGS)[:99])
    desk.write("in/~$broken.xlsx", "lock")
    done = desk("run", desk.folder / "in")
    assert (done.code, len(done.err.split("Nothing was loaded")[0].strip().splitlines())) == (
        1,
        5 + 2,
    )
    assert not (desk.home / "warehouse.duckdb").exists()

    out = desk.run(desk.folder / "in", "--skip-bad").out
    assert "Rows read: 7 = 2 loaded + 3 set aside + 2 titles" in out
    assert "File set aside: broken.xlsx" in out
    assert desk.values("SELECT place FROM rejected_rows") == ["row 2", "row 2", "row 5", "row 6"]


def test_a_zip_is_read_in_place_and_forget_brings_back_what_it_amended(desk):
    desk.run(desk.write("clean.csv", CLEAN))
    members = {
        "../../escaped.csv": "cocode,year,surplus\n777,2024,1\n",
        "__MACOSX/._a.csv": "\0",
        "notes.docx": "",
    }
    desk.run(desk.write("more.zip", zipped(members)))
    assert not [
        path for folder in (desk.folder, desk.folder.parent) for path in folder.rglob("escaped.csv")
    ]
    surplus = "SELECT surplus FROM filings WHERE cocode = '00777'"
    assert desk.values(surplus) == [1]
    assert desk("forget", "more.zip").code == 0
    assert desk.values(surplus) == [2500000]
    assert desk("forget", "more.zip").code == 1
    assert desk("forget", desk.folder / "clean.csv").code == 0
    assert desk.values(surplus) == []


def test_a_folder_of_workbooks_is_read_by_worker_processes_in_order(desk):
    for number in range(1, 6):
        desk.write(
            f"in/{number}.xlsx",
            xlsx([["cocode", "year", "tac"], [number, 2024, "x" if number == 4 else number]]),
        )
    done = desk("check", desk.folder / "in", "--format", "csv")
    assert [line[-1] for line in done.out.splitlines()[1:]] == ["1", "2", "3", "5"]
    assert '4.xlsx, sheet "Sheet 0", row 2' in done.err


@pytest.mark.parametrize(("limit", "most"), [("file", 5000), ("unpacked", 5000), ("members", 1)])
def test_a_zip_past_a_limit_is_refused(desk, monkeypatch, limit, most):
    monkeypatch.setitem(limits.LIMITS, limit, most)
    done = desk(
        "check", desk.write("big.zip", zipped({"a.csv": CLEAN + "\n" * 5000, "b.csv": CLEAN}))
    )
    assert (done.code, f"the limit is {most:,}" in done.err) == (1, True)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"PK\x03\x04nonsense", "damaged"), (zipped({}), "holds no")]
)
def test_a_damaged_or_empty_zip_is_refused(desk, content, cause):
    done = desk("check", desk.write("a.zip", content))
    assert (done.code, cause in done.err) == (1, True)
