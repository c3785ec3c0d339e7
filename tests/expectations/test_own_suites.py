"""What comes of a user's own suite."""

import json
from decimal import Decimal

import pyarrow
import pytest

from expectations.own_suites import load_suite, run_own_suite
from transforms.errors import Refusal


def expect(kind, severity="critical", **arguments):
    return {"type": f"expect_{kind}", "kwargs": arguments, "severity": severity}


def judged(columns, *expectations, blocking=True, kind="double", **more):
    meta = {"view": "mine", "blocking": blocking}
    content = json.dumps({"expectations": expectations, "meta": meta, **more}).encode()
    kind = pyarrow.type_for_alias(kind) if isinstance(kind, str) else kind
    rows = pyarrow.table({name: pyarrow.array(cells, kind) for name, cells in columns.items()})
    return run_own_suite(load_suite("expectations/a.json", content), rows)


def verdict(outcome):
    return (*outcome.validation.select("passed", "rows_checked").row(0), outcome.failures.height)


def at_least(bound, severity="critical", **more):
    return expect("column_values_to_be_between", severity, column="a", min_value=bound, **more)


NO_ROWS = expect("table_row_count_to_equal", value=0)
SOME_ROWS = expect("table_row_count_to_be_between", min_value=1)
EXISTS = expect("column_to_exist", column="a")
KNOWN = expect("column_values_to_not_be_null", column="a")
WHERE_B = {"row_condition": "b > 0", "condition_parser": "pandas"}
OF_VALUES = [
    at_least(1),
    *(
        expect(f"column_{measure}_to_be_between", column="a", min_value=1)
        for measure in ("max", "min", "mean", "median", "sum", "stdev")
    ),
    expect("column_distinct_values_to_be_in_set", column="a", value_set=[1]),
    expect("column_value_z_scores_to_be_less_than", column="a", threshold=1, double_sided=True),
    expect("column_pair_values_to_be_equal", column_A="a", column_B="b"),
    expect("compound_columns_to_be_unique", column_list=["a", "b"]),
]


@pytest.mark.parametrize("kind", ["double", "int64"])
@pytest.mark.parametrize("cells", [[], [None, None]])
def test_with_no_value_to_judge_a_suite_neither_passes_nor_blocks(cells, kind):
    outcome = judged({"a": cells, "b": cells}, *OF_VALUES, EXISTS, kind=kind)
    assert (verdict(outcome), outcome.blocks) == ((None, 0, 0), False)


@pytest.mark.parametrize(
    ("cells", "expectation", "expected"),
    [
        ([999, 1000, None], at_least(1000), (False, 2, 1)),
        ([999, 1000], at_least(1000, mostly=0.5), (True, 2, 0)),
        ([3, 3], expect("column_sum_to_be_between", column="a", max_value=5), (False, 2, 1)),
        ([], NO_ROWS, (True, 0, 0)),
        ([1], NO_ROWS, (False, 1, 1)),
        ([], SOME_ROWS, (False, 0, 1)),
        ([], EXISTS, (True, 0, 0)),
        ([], KNOWN, (None, 0, 0)),
        ([None], KNOWN, (False, 1, 1)),
        ([None], expect("column_values_to_be_null", column="a"), (True, 1, 0)),
    ],
)
def test_what_a_suite_finds(cells, expectation, expected):
    assert verdict(judged({"a": cells}, expectation)) == expected


@pytest.mark.parametrize(("b", "expected"), [(0, (None, 0, 0)), (1, (False, 1, 2))])
def test_only_the_rows_that_a_condition_chooses_are_judged(b, expected):
    highest = expect("column_max_to_be_between", column="a", min_value=9, **WHERE_B)
    assert verdict(judged({"a": [5, 5], "b": [0, b]}, at_least(9, **WHERE_B), highest)) == expected


def test_a_suite_that_passes_says_which_part_had_nothing_to_judge():
    of_b = expect("column_values_to_not_be_null", column="b") | {"description": "B is known"}
    outcome = judged({"a": [None], "b": [1]}, at_least(1) | {"description": "A is large"}, of_b)
    assert outcome.validation.select("passed", "description").row(0) == (
        True,
        "expectations/a.json: A is large (nothing to judge); B is known",
    )


@pytest.mark.parametrize(
    ("blocking", "severity", "blocks", "finding"),
    [
        (True, None, True, "warning"),
        (True, "critical", True, "warning"),
        (True, "warning", False, "warning"),
        (True, "info", False, "note"),
        (False, None, False, "warning"),
        (False, "critical", False, "warning"),
        (False, "info", False, "note"),
    ],
)
def test_only_a_critical_failure_of_a_blocking_suite_blocks(blocking, severity, blocks, finding):
    failing = {key: value for key, value in at_least(9, severity).items() if value}
    outcome = judged({"a": [5]}, at_least(1), failing, blocking=blocking)
    assert (outcome.blocks, outcome.failures["severity"].to_list()) == (blocks, [finding])


def test_a_stopped_run_tells_only_what_stopped_it():
    outcome = judged({"a": [1, 5]}, at_least(9, "warning"), at_least(2))
    assert outcome.blocks
    assert outcome.failures["message"].item().endswith("for a 1.0.")


@pytest.mark.parametrize(("bound", "shown"), [("least", "1000"), ("least * 1.0", "1000.0")])
def test_a_suite_parameter_takes_its_value_from_the_suite(bound, shown):
    expectation = at_least({"$PARAMETER": bound})
    outcome = judged({"a": [999, 1000]}, expectation, suite_parameters={"least": 1000})
    assert f"min_value {shown}" in outcome.failures["message"].item()


@pytest.mark.parametrize("cells", [[], [1]])
@pytest.mark.parametrize(
    ("expectation", "more", "cause"),
    [
        (expect("nothing", column="a"), {}, "expect_nothing"),
        (expect("column_max_to_be_between", column="missing", min_value=1), {}, "missing"),
        (expect("column_values_to_be_between", column="a", minimum=1), {}, "minimum"),
        (at_least(1, "grave"), {}, "critical, warning, info"),
        (at_least({"$PARAMETER": "least"}), {}, "No value found for .* least"),
        (at_least({"$PARAMETER": "least"}), {"suite_parameters": [1]}, "suite_parameters"),
    ],
)
def test_a_suite_that_cannot_run_names_its_file_and_is_never_taken_for_passed(
    cells, expectation, more, cause
):
    with pytest.raises(Refusal, match=rf"^expectations/a\.json.*{cause}"):
        judged({"a": cells}, expectation, **more)


@pytest.mark.parametrize("kind", ["int64", pyarrow.decimal128(38, 0)])
def test_integers_stay_integers_beside_an_empty_cell(kind):
    large = 2**53 + 1  # No float holds it.
    outcome = judged(
        {"a": [2024, None, 2025, 2026], "b": [large, None, None, large]},
        expect("column_values_to_match_regex", column="a", regex=r"^\d{4}$"),
        expect("column_values_to_be_of_type", column="a", type_="int64"),
        expect("column_values_to_be_in_type_list", column="a", type_list=["int64"]),
        expect("column_mean_to_be_between", column="a", min_value=2025, max_value=2025),
        expect("column_values_to_be_increasing", column="a"),
        expect("column_values_to_not_be_outliers", column="a"),
        expect("column_values_to_not_be_in_set", column="b", value_set=[large - 1]),
        expect("column_pair_values_a_to_be_greater_than_b", column_A="b", column_B="a", mostly=0.6),
        kind=kind,
    )
    assert (outcome.failures["message"].to_list(), verdict(outcome)) == ([], (True, 3, 0))


def test_a_decimal_at_its_bound_passes():
    cells = [Decimal(number) / 1000 for number in range(1000)]
    listed = [number / 1000 for number in range(1000)]
    within = expect("column_values_to_be_in_set", column="a", value_set=listed)
    assert verdict(judged({"a": cells}, within, kind=pyarrow.decimal128(9, 3))) == (True, 1000, 0)


def test_a_row_with_only_an_interval_to_show_is_named_by_its_number():
    outcome = judged({"a": [(1, 0, 0), None]}, KNOWN, kind=pyarrow.month_day_nano_interval())
    assert outcome.failures["message"].item().endswith("for row 2.")
