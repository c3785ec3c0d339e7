import sys
import zipfile

import pytest

from pipelines.home.folder import Home
from pipelines.ingest import inbox
from pipelines.ingest.inbox.watch import look, take_due
from tests.making import CLEAN, MORE
from tests.pipelines.faults import in_process

BAD = "cocode,year,sector,surplus\n5,2024,pc,12x\n"


def names(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def test_good_files_load_and_no_kind_of_bad_one_holds_them_up(started):
    files = {
        "1 needs the next.csv": "cocode,year,surplus\n9,2023,90\n",
        "2 no sector.csv": "cocode,year,surplus\n6,2024,5\n",
        "3 bad amount.csv": BAD,
        "4 good.csv": MORE,
        "5 clashes with good.csv": MORE.replace("100", "200"),
        "6 letter.docx": b"\0\1\2",
        "~$open.xlsx": "lock",
        "coming.csv.part": "cocode,ye",
    }
    for name, content in files.items():
        started.write(f"home/inbox/{name}", content)
    (started.home / "inbox" / "late").mkdir()
    with zipfile.ZipFile(started.home / "inbox" / "late" / "7.zip", "w") as packed:
        packed.writestr("inner.csv", MORE.replace("9,", "8,"))
    assert started("run").code == 1
    assert started.values(
        "SELECT surplus FROM filings WHERE cocode < '00010' ORDER BY cocode, year"
    ) == [100, 90, 100]
    assert names(started.home / "loaded") == ["1 needs the next.csv", "4 good.csv", "late/7.zip"]
    assert names(started.home / "inbox") == ["coming.csv.part", "~$open.xlsx"]
    reasons = {
        path.name[0]: path.read_text("utf-8")
        for path in (started.home / "rejected").glob("*.reason.txt")
    }
    assert sorted(reasons) == ["2", "3", "5", "6"]
    assert "00006, 2024 has no sector" in reasons["2"]
    assert '"12x" is not an amount' in reasons["3"]
    assert "two values for surplus" in reasons["5"]
    assert (started.home / "rejected" / "3 bad amount.csv").read_text() == BAD


def test_a_corrected_file_of_the_same_name_is_picked_up_with_the_homes_units(started):
    started.write("home/settings.toml", 'settle_seconds = 0\nunits = "thousands"')
    for _ in range(2):
        started.write("home/inbox/a.csv", BAD)
        done = started("run")
        assert (done.code, "Nothing new" in done.out) == (1, True)
    assert names(started.home / "rejected") == [
        "a (2).csv",
        "a (2).csv.reason.txt",
        "a.csv",
        "a.csv.reason.txt",
    ]
    assert "rejected: 2" in started("status").out
    started.write("home/inbox/a.csv", BAD.replace("12x", "12"))
    started.run()
    assert started.values("SELECT surplus FROM filings WHERE cocode = '00005'") == [12_000]
    assert "rejected: " not in started("status").out


def test_a_file_stays_in_the_inbox_when_the_run_fails_through_no_fault_of_its_own(started):
    started.write("home/inbox/more.csv", MORE)
    started.write("home/studies/broken.toml", "regim = 1")
    assert started("run").code == 1
    assert "Waiting in the inbox: 1" in started("status").out


def test_a_file_that_is_saved_again_during_a_run_is_not_moved(desk):
    home, path = Home(desk.home), desk.write("home/inbox/a.csv", "first")
    seen = inbox.waiting(home)
    path.write_text("the second")
    assert inbox.unchanged(home, seen) == {}
    inbox.move_to_loaded(home, seen)
    assert path.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says who is writing a file")
def test_a_copy_that_has_stalled_is_not_taken_until_it_is_closed(desk):
    home, path = Home(desk.home), desk.write("home/inbox/a.csv", "cocode,year,surplus\n1,2024,12")
    with path.open("a"):
        assert inbox.settled(home, 0) == {}
    assert list(inbox.settled(home, 0)) == ["a.csv"]


def test_a_file_dropped_again_after_an_amendment_says_that_the_amendment_stands(started):
    started.run(started.write("amended.csv", "cocode,year,surplus\n777,2024,1\n"))
    started.write("home/inbox/clean.csv", CLEAN)
    started.run()
    assert "Loaded before: clean.csv. Any later amendment stands" in started("status").out


def test_a_file_is_due_only_once_it_has_stopped_growing():
    watched = look({}, {"a": "small"}, now=0, settle=10)
    watched = look(watched, {"a": "large"}, now=9, settle=10)
    assert take_due(look(watched, {"a": "large"}, now=19, settle=10), now=19) == {}
    assert take_due(look(watched, {"a": "large"}, now=20, settle=10), now=20) == {"a": "large"}


def test_files_of_a_failed_run_are_tried_again_together_then_alone_and_ever_more_slowly():
    watched = look({}, {"a": "", "b": ""}, now=0, settle=0)
    tries = [(now, "".join(due)) for now in range(200) if (due := take_due(watched, now))]
    assert tries == [(1, "ab"), (22, "ab"), (63, "a"), (64, "b"), (144, "a"), (145, "b")]
    assert take_due(look(watched, {"a": "corrected"}, now=200, settle=0), now=201) == {
        "a": "corrected"
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            'timezone = "UTC"',
            "settings.toml, timezone: this key is not known here. Did you mean time_zone?",
        ),
        ('time_zone = "Eastern"', 'time_zone: "Eastern" is not a time zone'),
        ("keep_publications = 1", "keep_publications: 1 cannot be used"),
    ],
)
def test_a_mistake_in_the_settings_is_named(started, text, message):
    started.write("home/settings.toml", text)
    for done in (started("run"), started("status")):
        assert (done.code, message in done.err) == (1, True)


def test_a_file_that_fails_a_late_check_does_not_hold_up_the_good_ones(started):
    header = "cocode,year,sector,surplus,dta_admitted,dta_nonadmitted,tac,acl\n"
    started.write("home/inbox/tiny.csv", header + "5,2023,title,100,10,10,100,1e-308\n")
    started.write("home/inbox/good.csv", MORE)
    done = in_process("run", "--home", started.home)
    assert (done.code, "Published number 2" in done.out) == (1, True), done.err
    assert (names(started.home / "loaded"), names(started.home / "inbox")) == (["good.csv"], [])
    assert "2023" in (started.home / "rejected" / "tiny.csv.reason.txt").read_text("utf-8")
