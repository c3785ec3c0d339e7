"""A program written against a release keeps working."""

import inspect
import tomllib
from pathlib import Path

import pytest
import typer

import dtabridge
from pipelines.cli import app
from pipelines.ingest.kinds import KINDS
from pipelines.present.query import ready_made
from transforms.columns import tables


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("interface-*.toml")), ids=lambda path: path.stem
)
def released(request):
    return tomllib.loads(request.param.read_text("utf-8"))


def test_every_command_keeps_its_flags(released):
    commands = typer.main.get_command(app).commands
    for name, flags in released["flags"].items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}, (
            name
        )


def test_every_function_keeps_its_parameters_and_a_new_one_is_optional(released):
    for name, old in released["python"].items():
        found = getattr(dtabridge, name)
        now = list(inspect.signature(found).parameters.values()) if old else []
        assert [f"{one.name}: {one.kind.description}" for one in now[: len(old)]] == old, name
        assert all(one.default is not one.empty for one in now[len(old) :]), name


def test_every_view_keeps_its_columns_in_their_order(released):
    for name, columns in released["views"].items():
        old = columns.split()
        assert [column for column in tables()[name].columns if column in old] == old, name


def test_every_input_column_and_ready_made_query_is_still_there(released):
    for name, columns in released["inputs"].items():
        assert set(columns.split()) <= KINDS[name].inputs.keys(), name
    assert set(released["sql"]["queries"]) <= ready_made().keys()
