"""The registry says what each table is."""

import pytest

from transforms import columns
from transforms.analyses import ANALYSES


@pytest.mark.parametrize("key", ["layer", "subset"])
def test_a_table_that_does_not_give_its_layer_and_how_it_is_subset_is_an_error(monkeypatch, key):
    declared = {"meaning": "New.", "layer": "result", "subset": "by_company"}
    del declared[key]
    monkeypatch.setattr(columns, "_files", lambda: {"new": {"tables": {"new": declared}}})
    with pytest.raises(ValueError, match=f"table new needs a {key}"):
        columns.tables.__wrapped__()


def test_each_total_that_a_subset_works_out_again_has_its_function():
    tables = columns.tables()
    totals = {name for name, table in tables.items() if table.subset == "recomputed"}
    assert totals | {"company_years", "companies"} == ANALYSES.keys() & tables.keys()
