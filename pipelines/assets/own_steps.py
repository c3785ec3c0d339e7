"""The steps that come from the user's own files: studies, views and suites."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from pathlib import PurePosixPath

import polars as pl

from expectations.own_suites import OwnSuite, load_suite, run_own_suite
from expectations.suite import Outcome
from pipelines.assets import sql_views
from pipelines.assets.last_steps import STAMP
from pipelines.assets.step import Step, plain_name, table_step
from pipelines.assets.worker import WORKER
from pipelines.present.selecting import matching_filings
from transforms.admission.facts import Facts
from transforms.columns import tables
from transforms.errors import Refusal
from transforms.frames import Table, empty, stack
from transforms.rules.parsing import suggestion
from transforms.studies.results import StudyTables, run_study
from transforms.studies.spec import load_study

Files = Mapping[str, bytes]


def _in(folder: str, files: Files) -> list[str]:
    return [path for path in files if path.startswith(f"{folder}/")]


def _study(
    file: str,
    content: bytes,
    rbc_position: Facts,
    ownership: pl.DataFrame,
    filings: pl.DataFrame,
    company_years: pl.DataFrame,
) -> StudyTables:
    study = load_study(file, content, rbc_position.rulebook)
    return run_study(
        study, rbc_position, ownership, matching_filings(study, filings, company_years)
    )


def _of_studies(table: str, *studies: StudyTables) -> pl.DataFrame:
    return stack((getattr(study, table) for study in studies), table)


def study_steps(files: Files) -> Iterator[Step]:
    """Each study is an asset, so that one more leaves the others standing."""
    names = {
        plain_name("study_of_", PurePosixPath(file).stem): file for file in _in("studies", files)
    }
    for name, file in names.items():
        yield Step(
            name,
            partial(_study, file),
            (file, "rbc_position", "ownership", "filings", "company_years"),
            "studies",
            f"The study in {file}.",
        )
    for table in StudyTables.__annotations__:
        declared = tables()[table]
        make = partial(_of_studies, table)
        yield Step(
            table,
            make,
            tuple(names),
            declared.group,
            declared.meaning,
            table,
            after=("rbc_position",),
        )


def _steps_behind(views: Collection[str]) -> dict[str, str]:
    """By view, the step that has its rows. Ours in SQL have none, and bring the tables that they read."""
    found: dict[str, str] = {}
    for view in views:
        if view in sql_views.OUR_VIEWS:
            found |= _steps_behind(sql_views.views_read(sql_views.OUR_VIEWS[view], tables()))
        found[view] = STAMP if view == "publication" else view
    return found


def our_view_steps() -> Iterator[Step]:
    for view in sql_views.OUR_VIEWS:
        reads = [step for step in _steps_behind([view]).values() if step != view]
        yield table_step(view, partial(_no_rows, view), *reads, lazily=True)


def _no_rows(view: str, _: object) -> pl.DataFrame:
    """The warehouse works such a view out when it is read."""
    return empty(view)


def _own_view(file: str, views: list[str], content: bytes, *given: Table) -> pl.DataFrame:
    query = sql_views.own_query(file, content)
    return sql_views.own_view(file, query, dict(zip(views, given, strict=True)))


def view_steps(files: Files, taken: Collection[str]) -> Iterator[Step]:
    own: dict[str, str] = {}
    for file in _in("sql", files):
        if (name := sql_views.view_name(file)) in (*taken, *own):
            raise Refusal(
                f"{file}: there is already a view or an asset called {name}. Rename the file."
            )
        own[name] = file
    for name, file in own.items():
        query = sql_views.own_query(file, files[file])
        behind = _steps_behind(sql_views.views_read(query, {*tables(), *own} - {name}))
        first_line = query.strip().partition("\n")[0]
        meaning = first_line.removeprefix("--").strip() if first_line.startswith("--") else ""
        make = partial(_own_view, file, list(behind))
        yield Step(
            name,
            make,
            (file, *behind.values()),
            "own",
            meaning or f"Your own view, from {file}.",
            name,
            after=("archive",),
        )


def _own_suite(suite: OwnSuite, views: list[str], _: bytes, *given: Table) -> Outcome:
    rows = given[-1].lazy().collect(engine="in-memory")
    if suite.view in sql_views.OUR_VIEWS:
        rows = sql_views.rows_of(f"FROM {suite.view}", dict(zip(views, given, strict=True)))
    return run_own_suite(suite, rows, WORKER.call)


def suite_steps(files: Files, views: Collection[str]) -> Iterator[Step]:
    for file in _in("expectations", files):
        suite = load_suite(file, files[file])
        if suite.view not in views:
            raise Refusal(
                f'{file}, meta.view: there is no view "{suite.view}". {suggestion(suite.view, views)}'
            )
        behind = _steps_behind([suite.view])
        # The prefix keeps it apart from a suite of ours on the same view.
        name = plain_name("own_", suite.name)
        yield Step(
            f"{behind[suite.view]}.{name}",
            partial(_own_suite, suite, list(behind)),
            (file, *behind.values()),
            description=f"Your own suite, from {file}.",
            checks=behind[suite.view],
            check_name=name,
            blocking=suite.blocking,
        )
