"""Write Excel formulas as arithmetic."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    """`binds` is 0 for a comparison, 1 for a sum, 2 for a product and 3 for what needs no brackets."""

    text: str
    binds: int = 3

    def _with(self, sign: str, other: "Term | float", binds: int) -> "Term":
        other = term(other)
        left = self.text if self.binds >= binds else f"({self.text})"
        right = other.text if other.binds > binds else f"({other.text})"
        return Term(f"{left}{sign}{right}", binds)

    def __add__(self, other: "Term | float") -> "Term":
        return self._with("+", other, 1)

    def __sub__(self, other: "Term | float") -> "Term":
        return self._with("-", other, 1)

    def __mul__(self, other: "Term | float") -> "Term":
        return self._with("*", other, 2)

    def __truediv__(self, other: "Term | float") -> "Term":
        return self._with("/", other, 2)

    def compared(self, sign: str, other: "Term | float") -> "Term":
        return self._with(sign, other, 0)


def term(value: Term | float) -> Term:
    """A constant keeps all its digits: 0.333333 of ten billion is 3,333 short of a third."""
    if isinstance(value, Term):
        return value
    return Term(repr(float(value)).removesuffix(".0").upper())


@dataclass(frozen=True)
class _Function:
    name: str

    def __call__(self, *arguments: Term | float) -> Term:
        return Term(f"{self.name}({','.join(term(argument).text for argument in arguments)})")


MIN, MAX, IF, AND = map(_Function, ("MIN", "MAX", "IF", "AND"))
UNKNOWN = Term("NA()")


def ratio_is(top: Term, bottom: Term, sign: str, edge: Term | float) -> Term:
    """Whether top / bottom is above, below or at an edge, as transforms/arithmetic.py decides it.

    Amounts are compared, with the same allowance for binary noise, so that exactly 300% stays so.
    """
    at_edge = bottom * edge
    noise = at_edge * 2e-15 + 1e-6
    gap = top - at_edge - noise if sign in (">", "<=") else top - at_edge + noise
    return gap.compared(sign, 0)
