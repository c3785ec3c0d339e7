"""The three versions of the code."""

import grimp
import pytest

from pipelines import version
from pipelines.version import code_versions, owner, source_files

CALCULATING = ("sources", "core", "industry", "admission", "rbc", "valuation", "studies", "own")


def moved(before):
    after = code_versions.__wrapped__()
    return [part for part in before._fields if getattr(before, part) != getattr(after, part)]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("pipelines/present/report/templates/style.css", ["presentation"]),
        ("transforms/rules/tax_law.toml", ["calculations", "presentation"]),
        ("sql/views/filing_history.sql", ["calculations", "presentation"]),
        ("pipelines/ingest/formats.py", ["readers", "calculations", "presentation"]),
    ],
)
def test_an_edit_moves_its_own_version_and_those_after_it(monkeypatch, path, expected):
    before, files = code_versions.__wrapped__(), source_files()
    monkeypatch.setattr(version, "source_files", lambda: files | {path: files[path] + b" "})
    assert moved(before) == expected


@pytest.mark.parametrize(("library", "count"), [("polars", 3), ("duckdb", 2), ("altair", 1)])
def test_so_does_another_version_of_a_library(monkeypatch, tmp_path, library, count):
    before = code_versions.__wrapped__()
    (tmp_path / f"{library}-9.9.9.dist-info").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    assert moved(before) == list(before._fields[-count:])


@pytest.mark.parametrize(
    ("modules", "allowed"),
    [
        (["pipelines.ingest.intake.parallel"], {"readers"}),
        ([f"pipelines.defs.{subject}" for subject in CALCULATING], {"readers", "calculations"}),
    ],
)
def test_a_version_holds_all_the_code_that_its_work_imports(modules, allowed):
    graph = grimp.build_graph("pipelines", "transforms", "expectations", cache_dir=None)
    imported = {name for module in modules for name in graph.find_upstream_modules(module)}
    paths = {name.replace(".", "/") + ".py" for name in imported}
    files = [path if path in source_files() else path[:-3] + "/__init__.py" for path in paths]
    files += [lists for path in files if (lists := path[:-3] + ".toml") in source_files()]
    assert len(files) > 50
    assert [path for path in files if owner(path) not in allowed] == []
