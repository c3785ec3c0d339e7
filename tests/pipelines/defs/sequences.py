"""Seeded random changes to a home. After each, its tables must equal those of a rebuild.

Every run goes through Dagster and Great Expectations.

python -m tests.pipelines.defs.sequences [SEEDS [STEPS]]
"""

import json
import random
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from tests.conftest import Desk
from tests.pipelines import faults
from transforms.synthetic import synthetic_industry

KINDS = ("load", "amend", "forget", "rule", "study", "view", "suite", "kill")
KILLS = [
    ("pipelines.staging.store:Staging.write", "before", range(1, 40)),
    ("pipelines.staging.warehouse:WarehouseFile._store", "after", range(1, 40)),
    ("pipelines.home.catalog:Catalog.commit", "before", [1]),
    ("pipelines.home.catalog:Catalog.commit", "after", [1]),
]


class Sequence:
    def __init__(self, folder, seed):
        self.desk, self.draw, self.forgettable = Desk(folder, whole=True), random.Random(seed), []
        files = synthetic_industry(40, range(2022, 2025), seed)
        self.codes = files["filings"].filter(year=2024)["cocode"].to_list()
        self.desk.run(
            *(self.desk.write(f"{name}.csv", rows.write_csv()) for name, rows in files.items())
        )

    def _file(self, cocode):
        number = self.draw.randrange(10**6, 10**8)
        text = f"cocode,year,sector,surplus,gross_dta_ordinary\n{cocode},2024,pc,{number},{number // 7}\n"
        self.forgettable.append(f"{number}.csv")
        return self.desk.write(f"{number}.csv", text)

    def _add_or_drop(self, folder, ending, text):
        path = self.desk.home / folder / f"own{self.draw.randrange(2)}{ending}"
        if path.exists() and self.draw.random() < 0.5:
            path.unlink()
        else:
            path.write_text(text)
        self.desk.run()

    def load(self):
        self.desk.run(self._file(self.draw.randrange(1, 99)))

    def amend(self):
        self.desk.run(self._file(self.draw.choice(self.codes)))

    def forget(self):
        name = (
            self.forgettable.pop(self.draw.randrange(len(self.forgettable)))
            if self.forgettable
            else "schedules.csv"
        )
        self.desk("forget", name)

    def rule(self):
        self._add_or_drop(
            "rules",
            ".toml",
            f"[[tiers]]\nhorizon_years = {self.draw.randrange(9)}\nlimit_share = 0.2",
        )

    def study(self):
        self._add_or_drop(
            "studies", ".toml", f"shocks.loss_share_of_surplus = {self.draw.random() / 3}"
        )

    def view(self):
        self._add_or_drop(
            "sql", ".sql", f"FROM filings WHERE surplus > {self.draw.randrange(10**8)}"
        )

    def suite(self):
        limit = {"column": "surplus", "max_value": self.draw.randrange(10**8)}
        expectation = {"type": "expect_column_values_to_be_between", "kwargs": limit}
        declared = {"expectations": [expectation], "meta": {"view": "company_years"}}
        self._add_or_drop("expectations", ".json", json.dumps(declared))

    def kill(self):
        """The killed run's file is never given again, so what it left in staging must not count."""
        target, when, calls = self.draw.choice(KILLS)
        fault = (faults.kill, target, when, self.draw.choice(calls))
        done = faults.in_process(
            "run", self._file(self.codes[0]), "--home", self.desk.home, fault=fault, whole=True
        )
        self.forgettable.pop()
        assert done.code == -signal.SIGKILL, done.err
        self.study()

    def differences(self):
        other = Desk(self.desk.folder / "rebuilt", whole=True)
        shutil.rmtree(other.folder, ignore_errors=True)
        shutil.copytree(self.desk.home / "archive", other.home / "archive")
        assert other("rebuild").code == 0
        ours, rebuilt = faults.views(self.desk.home), faults.views(other.home)
        return sorted(
            name for name in ours.keys() | rebuilt.keys() if ours.get(name) != rebuilt.get(name)
        )


def check_sequence(folder, seed, steps):
    """Every kind of change comes once before any comes twice."""
    sequence = Sequence(folder, seed)
    kinds = [*sequence.draw.sample(KINDS, len(KINDS)), *sequence.draw.choices(KINDS, k=steps)][
        :steps
    ]
    for number, kind in enumerate(kinds):
        getattr(sequence, kind)()
        assert sequence.differences() == [], (seed, kinds[: number + 1])
    return kinds


def main(seeds=3, steps=14):
    for seed in range(2, 2 + seeds):
        with tempfile.TemporaryDirectory() as temporary:
            print(
                f"Seed {seed}: equal after {', '.join(check_sequence(Path(temporary), seed, steps))}",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
