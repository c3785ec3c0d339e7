"""Excel formulas that carry their own value, so that a saved workbook is right before it is recalculated."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Term:
    """`binds` is 0 for a comparison, 1 for a sum, 2 for a product and 3 for what needs no brackets."""

    text: str
    value: Any
    binds: int = 3

    def _with(
        self, sign: str, other: "Term | float", work_out: Callable[[Any, Any], Any], binds: int
    ) -> "Term":
        other = term(other)
        left = self.text if self.binds >= binds else f"({self.text})"
        right = other.text if other.binds > binds else f"({other.text})"
        return Term(f"{left}{sign}{right}", work_out(self.value, other.value), binds)

    def __add__(self, other: "Term | float") -> "Term":
        return self._with("+", other, operator.add, 1)

    def __sub__(self, other: "Term | float") -> "Term":
        return self._with("-", other, operator.sub, 1)

    def __mul__(self, other: "Term | float") -> "Term":
        return self._with("*", other, operator.mul, 2)

    def __truediv__(self, other: "Term | float") -> "Term":
        """Only ever under an IF that keeps it from dividing by 0."""
        return self._with("/", other, lambda top, bottom: top / bottom if bottom else 0, 2)

    def compared(self, sign: str, other: "Term | float") -> "Term":
        tests = {
            ">": operator.gt,
            ">=": operator.ge,
            "<": operator.lt,
            "<=": operator.le,
            "=": operator.eq,
        }
        return self._with(sign, other, tests[sign], 0)


def term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else Term(f"{value:g}", value)


def _function(name: str, work_out: Callable[..., Any]) -> Callable[..., Term]:
    def call(*arguments: Term | float) -> Term:
        terms = [term(argument) for argument in arguments]
        return Term(
            f"{name}({','.join(argument.text for argument in terms)})",
            work_out(*(argument.value for argument in terms)),
        )

    return call


MIN, MAX, ROUND = _function("MIN", min), _function("MAX", max), _function("ROUND", round)
IF = _function("IF", lambda test, then, otherwise: then if test else otherwise)
AND = _function("AND", lambda *tests: all(tests))
UNKNOWN = Term("NA()", 0)
