"""The only module that talks to Great Expectations. It imports no Polars, so that a worker starts quickly."""

import importlib.util
import logging
import sys
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

# The name of an expectation, its arguments, and the column and sign that choose its rows, if any.
Asked = tuple[str, Mapping[str, Any], tuple[str, str] | None]

_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "exclude_unexpected_values": True,
    "return_unexpected_index_query": False,
}


class Judgement(NamedTuple):
    """Of one expectation of a user's suite. `rows` is empty where it is about the whole view."""

    expectation: str
    arguments: dict[str, Any]
    description: str | None
    success: bool
    rows: list[int]
    observed: Any


class BadSuite(Exception):
    """A user's suite cannot be read or run. The caller knows its file."""


def _import_on_first_use(name: str) -> None:
    if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, attribute = name.rpartition(".")
        setattr(sys.modules[package], attribute, module)


@cache
def batch_definition() -> Any:
    """An in-memory context that reports to no one and prints nothing."""
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    # A quarter of the import is statistics that few expectations use.
    _import_on_first_use("scipy.stats")
    with warnings.catch_warnings(action="ignore"):
        import great_expectations as gx
        from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("dtabridge").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("whole")


def _results(rows: Any, expectations: list[Any]) -> list[Any]:
    """The result of each expectation on a pandas frame, in their order."""
    import great_expectations as gx

    for number, expectation in enumerate(expectations):
        expectation.id = None
        expectation.meta = {**(expectation.meta or {}), "number": number}
    suite = gx.ExpectationSuite("suite", expectations)
    batch = batch_definition().get_batch({"dataframe": rows})
    with warnings.catch_warnings(action="ignore"):
        results = batch.validate(suite, result_format=_EVERY_FAILING_ROW).results
    by_number = {result.expectation_config.meta["number"]: result for result in results}
    # A suite keeps only the first of two equal expectations.
    return [by_number[expectations.index(one)] for one in expectations]


def _error(result: Any) -> str | None:
    """Why an expectation could not run. A failure of the machine is raised, as it is no verdict."""
    infos = [result.exception_info or {}]
    infos += [info for info in infos[0].values() if hasattr(info, "get")]
    for info in (info for info in infos if info.get("raised_exception")):
        if "MemoryError" in (info.get("exception_traceback") or ""):
            raise MemoryError("while validating")
        return str(info.get("exception_message")).strip()
    return None


def failing_rows(rows: Any, asked: Sequence[Asked]) -> list[list[int]]:
    """Validate an Arrow table, and give the positions of the rows that fail each expectation."""
    batch_definition()
    import great_expectations as gx
    from great_expectations.expectations.row_conditions import Column

    expectations = []
    for kind, arguments, where in asked:
        if where:
            column = Column(where[0])
            chosen = column.is_not_null() & (column != 0 if where[1] == "!=" else column > 0)
            arguments = {**arguments, "row_condition": chosen}
        expectations.append(getattr(gx.expectations, kind)(**arguments))
    results = _results(rows.to_pandas(), expectations)
    for (kind, arguments, _), result in zip(asked, results, strict=True):
        if (error := _error(result)) or "unexpected_count" not in result.result:
            raise RuntimeError(f"{kind} could not run on {arguments}: {error}")
    return [result.result.get("unexpected_index_list") or [] for result in results]


def judgements(rows: Any, declared: Mapping[str, Any]) -> list[Judgement]:
    """Validate an Arrow table against a suite as `to_json_dict()` writes it."""
    batch_definition()
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    try:
        with warnings.catch_warnings(action="ignore"):
            # One by one, since a whole suite would pass over a faulty expectation in silence.
            expectations = [
                ExpectationConfiguration(**one).to_domain_obj() for one in declared["expectations"]
            ]
    except MemoryError:
        raise
    except Exception as error:  # Great Expectations has many kinds for a mistake in a suite.
        raise BadSuite(" ".join(str(error).split())) from None
    found = []
    for expectation, result in zip(
        expectations, _results(rows.to_pandas(), expectations), strict=True
    ):
        config = expectation.configuration
        if cause := _error(result):
            raise BadSuite(f"{config.type} could not run. {' '.join(cause.split())}")
        rows_failed = [] if result.success else result.result.get("unexpected_index_list") or []
        observed = result.result.get("observed_value")
        arguments = {key: value for key, value in config.kwargs.items() if key != "batch_id"}
        found.append(
            Judgement(
                config.type,
                arguments,
                expectation.description,
                bool(result.success),
                rows_failed,
                observed,
            )
        )
    return found
