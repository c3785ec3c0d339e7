"""The only module that talks to Great Expectations. It imports no Polars, so that a worker starts quickly."""

import importlib.util
import logging
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, Literal, NamedTuple

# The name of an expectation, its arguments, and the column and sign that choose its rows, if any.
Asked = tuple[str, Mapping[str, Any], tuple[str, str] | None]

_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "exclude_unexpected_values": True,
    "return_unexpected_index_query": False,
}


# These judge an empty cell too. Any other expectation of a column judges only its values.
_OF_EMPTY_CELLS_TOO = {
    "expect_column_values_to_be_null",
    "expect_column_values_to_not_be_null",
    "expect_column_proportion_of_non_null_values_to_be_between",
    "expect_column_unique_value_count_to_be_between",
    "expect_column_distinct_values_to_contain_set",
    "expect_column_distinct_values_to_equal_set",
}
_OF_TYPE = {
    "expect_column_type_to_be",
    "expect_column_values_to_be_of_type",
    "expect_column_values_to_be_in_type_list",
}
_OF_ROW_COUNT = {"expect_table_row_count_to_be_between", "expect_table_row_count_to_equal"}


class Judgement(NamedTuple):
    """Of one expectation of a user's suite.

    `success` is None where it had nothing to judge. `rows` are those that fail, and there are none
    where it is about the whole view. One that is about the view's columns has no `rows_judged`.
    """

    expectation: str
    arguments: dict[str, Any]
    description: str | None
    severity: Literal["critical", "warning", "info"]
    success: bool | None
    rows_judged: int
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


def _expectation(declared: Mapping[str, Any], parameters: Mapping[str, Any]) -> Any:
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    config = ExpectationConfiguration(**declared)
    config.process_suite_parameters(parameters)
    return config.to_domain_obj()


def _result(frame: Any, expectation: Any, name: str) -> Any:
    (result,) = _results(frame, [expectation])
    if cause := _error(result):
        raise BadSuite(f"{name} could not run. {cause}")
    return result


def _cells_to_judge(frame: Any, expectation: Any) -> int | None:
    """For an expectation of one column's values, how many there are in the rows that it chooses."""
    from great_expectations.expectations import expectation as kinds

    if not isinstance(expectation, kinds.ColumnMapExpectation | kinds.ColumnAggregateExpectation):
        return None
    name = expectation.expectation_type
    chosen = {
        key: getattr(expectation, key, None)
        for key in ("column", "row_condition", "condition_parser")
    }
    known = _expectation({"type": "expect_column_values_to_not_be_null", "kwargs": chosen}, {})
    counts = _result(frame, known, name).result
    empty = 0 if name in _OF_EMPTY_CELLS_TOO else counts["unexpected_count"]
    return int(counts["element_count"] - empty)


def _judgement(rows: Any, frame: Any, expectation: Any) -> Judgement:
    import pyarrow

    name, config = expectation.expectation_type, expectation.configuration
    arguments = {key: value for key, value in config.kwargs.items() if key != "batch_id"}
    untried = Judgement(
        name, arguments, expectation.description, expectation.severity.value, None, 0, [], None
    )
    # Great Expectations would pass a range on no values, and fail a maximum or a mean.
    if (judged := _cells_to_judge(frame, expectation)) == 0:
        return untried
    column = str(arguments.get("column"))
    if name in _OF_TYPE and column in frame and pyarrow.types.is_integer(rows[column].type):
        # pandas gives integers their type only where none is missing.
        frame = frame.assign(**{column: rows[column].fill_null(0).to_numpy()})
    result = _result(frame, expectation, name)
    found = result.result
    if "element_count" in found:
        judged = int(found["element_count"] - (found.get("missing_count") or 0))
    if judged == 0:
        return untried
    return untried._replace(
        success=bool(result.success),
        rows_judged=len(frame) if name in _OF_ROW_COUNT else judged or 0,
        rows=[] if result.success else found.get("unexpected_index_list") or [],
        observed=found.get("observed_value"),
    )


def _without_decimals(rows: Any) -> Any:
    """pandas holds a decimal as an object, on which a mean would not work. A sum of integers stays whole."""
    import pyarrow

    for number, field in enumerate(rows.schema):
        if pyarrow.types.is_decimal(field.type):
            # By way of text, since Arrow's own cast may miss the nearest float, and so a bound.
            text = rows[number].cast(pyarrow.string())
            numbers = text.cast(pyarrow.float64())
            if field.type.scale == 0:
                with suppress(pyarrow.ArrowInvalid):
                    numbers = text.cast(pyarrow.int64())
            rows = rows.set_column(number, field.name, numbers)
    return rows


def judgements(rows: Any, declared: Mapping[str, Any]) -> list[Judgement]:
    """Validate an Arrow table against a suite as `to_json_dict()` writes it."""
    batch_definition()
    parameters = declared.get("suite_parameters") or {}
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = _without_decimals(rows)
            frame = rows.to_pandas(integer_object_nulls=True)
            # One by one, since a whole suite would pass over a faulty expectation in silence.
            return [
                _judgement(rows, frame, _expectation(one, parameters))
                for one in declared["expectations"]
            ]
    except MemoryError:
        raise
    except Exception as error:  # Great Expectations has many kinds for a mistake in a suite.
        raise BadSuite(" ".join(str(error).split())) from None
