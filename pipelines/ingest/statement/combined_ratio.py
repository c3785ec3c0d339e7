"""The trend test's combined ratio, which a statement does not print, from the lines that it does."""

from fractions import Fraction

from pipelines.ingest.statement.figures import Figures, PrintedFigure


def replace_terms_with_combined_ratio(formula: dict[str, list[str]], figures: Figures) -> None:
    """Losses of 70 on 100 earned, and expenses of 36 on 120 written, give 100%.

    It is unknown if a term is, or if a divisor is not positive. Its page is that of the first
    divisor, and it is proved as well as its weakest term.
    """
    names = [name for divisor, amounts in formula.items() for name in (divisor, *amounts)]
    terms = {key: figures.cells.pop(key) for key in list(figures.cells) if key[0] in names}
    for years_later in sorted({years_later for _, years_later in terms}):
        printed = {name: terms[name, age] for name, age in terms if age == years_later}
        if len(printed) < len(names) or any(printed[divisor].value <= 0 for divisor in formula):
            continue
        # In exact fractions, so that a ratio of just 120% is not over 120%.
        ratio = sum(
            Fraction(printed[name].value) / Fraction(printed[divisor].value)
            for divisor, amounts in formula.items()
            for name in amounts
        )
        proofs = (term.proof for term in printed.values() if term.proof is not None)
        figures.cells["combined_ratio_pct", years_later] = PrintedFigure(
            float(100 * ratio), printed[names[0]].page, proof=min(proofs, default=None)
        )
