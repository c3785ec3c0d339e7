"""The only module that talks to Great Expectations."""

import logging
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

# By column: the type of expectation, and its arguments.
Wanted = Mapping[str, tuple[str, Mapping[str, Any]]]

_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "exclude_unexpected_values": True,
    "return_unexpected_index_query": False,
}


@cache
def batch_definition() -> Any:
    """An in-memory context that reports to no one and prints nothing."""
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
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


def failing_rows(name: str, measures: Any, wanted: Wanted) -> dict[str, list[int]]:
    """Validate an Arrow table, and give the positions of the rows that fail in each column."""
    batch = batch_definition().get_batch({"dataframe": measures.to_pandas()})
    import great_expectations as gx

    expectations = [
        getattr(gx.expectations, kind)(column=column, **arguments)
        for column, (kind, arguments) in wanted.items()
    ]
    validation = batch.validate(
        gx.ExpectationSuite(name, expectations), result_format=_EVERY_FAILING_ROW
    )
    failing = {}
    for result in validation.results:
        if "unexpected_count" not in result.result:
            raise RuntimeError(f"An expectation of {name} could not run: {result.exception_info}")
        failing[result.expectation_config.kwargs["column"]] = result.result["unexpected_index_list"]
    return failing
