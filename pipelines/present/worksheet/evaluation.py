"""Work out a formula from its text, as a spreadsheet would.

The saved values come from here, and so does the check against the engine. Both thus rest on the
formulas as they are written.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

# A number, or None for #N/A.
Value = float | None
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Eq: operator.eq,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "MIN": min,
    "MAX": max,
    "AND": lambda *tests: all(tests),
    "NA": lambda: None,
}


def evaluated(formula: str, cells: Mapping[str, Value]) -> Value:
    """Our formulas read as Python does, once "=" is doubled. `cells` has the values by address."""

    def applied(function: Callable[..., Any], *arguments: ast.expr) -> Any:
        values = [value(argument) for argument in arguments]
        return None if None in values else function(*values)

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(number):
                return number
            case ast.Name(address):
                return cells[address]
            case ast.BinOp(left, sign, right):
                return applied(_OPERATORS[type(sign)], left, right)
            case ast.Compare(left, [comparison], [right]):
                return applied(_OPERATORS[type(comparison)], left, right)
            case ast.Call(ast.Name("IF"), [test, then, otherwise]):
                holds = value(test)
                return None if holds is None else value(then if holds else otherwise)
            case ast.Call(ast.Name(name), arguments):
                return applied(_FUNCTIONS[name], *arguments)
        raise ValueError(f"{formula} has a part that we cannot work out: {ast.unparse(node)}")

    result: Value = value(ast.parse(re.sub(r"(?<![<>])=", "==", formula), mode="eval").body)
    return result
