"""Seeded sequences of loads, flags, settings, forgets and routine runs, against a plain model.

Each run commits its loads and builds nothing, so that there can be many. The figures are invented.
"""

import random
import shutil
from dataclasses import dataclass

import pytest

from pipelines.cli import running, summary
from pipelines.defs.arrivals import _take_arrivals
from pipelines.home.catalog import Publication
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.intake.archived import read_archive
from pipelines.ingest.intake.draft import drafting
from pipelines.ingest.intake.records import merged_tables

TIMES = {None: 1, "dollars": 1, "thousands": 1_000, "millions": 1_000_000}
# Each file's company and surplus. The files of one company amend one another.
FILES = {f"{name}.csv": (1 + number // 2, 11 + number) for number, name in enumerate("abcdef")}


@dataclass
class Said:
    order: int
    flag: str | None = None
    setting: str | None = None


class Model:
    """A flag stands until another flag. A setting holds where no flag spoke. A forgotten file needs naming."""

    def __init__(self):
        self.loaded, self.forgotten, self.setting, self.runs = {}, set(), None, 0

    def load(self, names, flag=None, is_named=False, has_settings=True):
        self.runs += 1
        for name in names:
            if name in self.forgotten and not is_named:
                continue
            self.forgotten.discard(name)
            said = self.loaded.setdefault(name, Said(self.runs))
            said.flag = flag or said.flag
            said.setting = (has_settings and self.setting) or said.setting

    def forget(self, name):
        del self.loaded[name]
        self.forgotten.add(name)

    def surplus(self):
        return {
            FILES[name][0]: FILES[name][1] * TIMES[said.flag or said.setting]
            for name, said in sorted(self.loaded.items(), key=lambda pair: pair[1].order)
        }


class User:
    """Does each step to a home and to the model. Files reach the scheduled folder one at a time."""

    def __init__(self, desk, seed):
        self.desk, self.draw, self.model, self.on_the_drive = desk, random.Random(seed), Model(), []
        for name, (cocode, surplus) in FILES.items():
            desk.write(
                f"desktop/{name}", f"cocode,year,sector,surplus\n{cocode},2024,pc,{surplus}\n"
            )
        (desk.folder / "drive").mkdir()
        self.change_the_settings()
        self.deliver_a_file()

    def _run(self, *paths, flag=None):
        return self.desk("run", *paths, *(["--units", flag] if flag else []))

    def _units(self):
        return self.draw.choice([None, *TIMES])

    def change_the_settings(self):
        self.model.setting = self._units()
        units = f'units = "{self.model.setting}"' if self.model.setting else ""
        paths = "['../drive']"
        self.desk.write(
            "home/settings.toml", f"settle_seconds = 0\nscheduled_paths = {paths}\n{units}"
        )

    def deliver_a_file(self):
        if waiting := sorted(FILES.keys() - self.on_the_drive):
            self.on_the_drive.append(name := self.draw.choice(waiting))
            shutil.copy(self.desk.folder / "desktop" / name, self.desk.folder / "drive")
        self.draw.choice([self.run_the_folder, self.run_the_schedule])()

    def name_a_file(self):
        name, flag = self.draw.choice(list(FILES)), self._units()
        place = self.draw.choice(["desktop", "drive"]) if name in self.on_the_drive else "desktop"
        assert self._run(self.desk.folder / place / name, flag=flag).code == 0
        self.model.load([name], flag, is_named=True, has_settings=place == "drive")

    def run_the_folder(self):
        flag = self.draw.choice([None, None, self._units()])
        assert self._run(self.desk.folder / "drive", flag=flag).code == 0
        self.model.load(self.on_the_drive, flag)

    def run_the_schedule(self):
        with drafting(Home(self.desk.home), Progress(), "the schedule") as draft:
            _take_arrivals(draft, {"inbox": [], "scheduled_paths": True, "only_if_new": False})
            commit(running.Run(draft))
        self.model.load(self.on_the_drive)

    def drop_a_file_in_the_inbox(self):
        name = self.draw.choice(list(FILES))
        shutil.copy(self.desk.folder / "desktop" / name, self.desk.home / "inbox")
        assert self._run().code == (name in self.model.forgotten)
        self.model.load([name])

    def forget_a_file(self):
        name = self.draw.choice(list(FILES))
        given = self.draw.choice([name, self.desk.folder / "desktop" / name])
        assert self.desk("forget", given).code == (name not in self.model.loaded)
        if name in self.model.loaded:
            self.model.forget(name)

    def surplus(self):
        with drafting(Home(self.desk.home), Progress(), "a test") as draft:
            read_archive(draft, draft.active)
            found = merged_tables([(load, draft.readings[load.load_id]) for load in draft.active])
        rows = found["filings"].select("cocode", "surplus").rows() if found else []
        return {int(cocode): surplus for cocode, surplus in rows}


STEPS = [
    *(User.change_the_settings, User.deliver_a_file, User.name_a_file, User.name_a_file),
    *(
        User.run_the_folder,
        User.run_the_schedule,
        User.drop_a_file_in_the_inbox,
        User.forget_a_file,
    ),
]


def commit(run):
    draft = run.draft
    for path in draft.home.scratch.iterdir():
        draft.archive.store(path.read_bytes())
    number = len(draft.catalog.publications()) + 1
    draft.catalog.commit(draft.loads, Publication(number, "", ""), {}, {}, {})
    draft.conclude("Committed.")


@pytest.mark.parametrize("seed", range(12))
def test_the_home_holds_what_the_user_said(desk, monkeypatch, seed):
    monkeypatch.setattr(running, "_publish_if_new", commit)
    monkeypatch.setattr(summary, "print_summary", lambda run: None)
    user, done = User(desk, seed), []
    for step in user.draw.choices(STEPS, k=25):
        step(user)
        done.append(step.__name__)
        assert user.surplus() == user.model.surplus(), done
