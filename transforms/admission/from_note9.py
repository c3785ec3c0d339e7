"""Step (a) and the realizable DTA of a filer that has Note 9 and no schedule.

For the filer's own window and horizon they are as filed. For others they are estimates, which
take the filed amounts to reverse evenly over the filer's years. The estimates are our choice.
"""

from polars import Expr, any_horizontal, col, max_horizontal, when

from transforms.arithmetic import Step, lesser, positive, ratio
from transforms.columns import CHARACTERS


def _years_back(window: str, character: str) -> Expr:
    """The years of reversals that can go back: the window, within the law's carryback period.

    A step (a) that was filed where the law allows no carryback is put in the first year.
    """
    return lesser(col(window), col(f"period_{character}").clip(lower_bound=1))


def yearly_amounts(character: str) -> Step:
    """What an average year of the filer's horizon holds."""
    years_back = _years_back("own_window", character)
    realized = ratio(col(f"own_realizable_{character}"), col("own_horizon"))
    carried = col(f"own_carryback_{character}") / max_horizontal(years_back, col("own_horizon"))
    return {
        f"own_years_back_{character}": years_back,
        f"yearly_realizable_{character}": realized,
        f"yearly_reversing_{character}": realized + carried,
    }


def _before_loss(character: str) -> Expr:
    """The adjusted gross DTA that the filing describes, without that on a study's loss."""
    return col("capital_before_loss" if character == "capital" else "adjusted_ordinary")


def carryback(character: str) -> Expr:
    """As filed. A shorter window shrinks it pro rata, and a longer one never adds to it."""
    filed, own_years = col(f"own_carryback_{character}"), col(f"own_years_back_{character}")
    years = _years_back("window_years", character)
    return (
        when((col("window_years") == 0) | (_before_loss(character) == 0))
        .then(0.0)
        .when(years < own_years)
        .then(filed * years / own_years)
        .otherwise(filed)
    )


def _freed_by_shorter_window(character: str) -> Expr:
    """What step (a) loses becomes realizable, as far as it reverses within the horizon.

    A step (a) of 70 over two years, with no window and a horizon of one year, frees 35.
    """
    own_years = col(f"own_years_back_{character}")
    last_year = lesser(own_years, col("horizon_years"))
    years_freed = last_year - _years_back("window_years", character)
    freed = col(f"own_carryback_{character}") * years_freed / own_years
    return when(years_freed > 0).then(freed).otherwise(0.0)


def realizable(character: str) -> Expr:
    """As filed, and within what step (a) leaves.

    A shorter horizon shrinks it pro rata. Each year of a longer one adds what reversed in an
    average year, through step (a) or (b).
    """
    filed = col(f"own_realizable_{character}")
    more_years = col("horizon_years") - col("own_horizon")
    for_horizon = (
        when(more_years == 0)
        .then(filed)
        .when(more_years < 0)
        .then(filed + more_years * col(f"yearly_realizable_{character}"))
        .otherwise(filed + more_years * col(f"yearly_reversing_{character}"))
    )
    left = positive(_before_loss(character) - col(f"carryback_{character}"))
    return (
        when((col("horizon_years") == 0) | (left == 0))
        .then(0.0)
        .otherwise(lesser(for_horizon + _freed_by_shorter_window(character), left))
    )


def window_differs() -> Expr:
    """Whether a filed step (a) is used for another window than its own."""
    differs = any_horizontal(
        (_years_back("window_years", character) != col(f"own_years_back_{character}"))
        & (col(f"own_carryback_{character}") > 0)
        for character in CHARACTERS
    )
    return differs & ((col("window_years") > 0) | (col("horizon_years") > 0))


def horizon_differs() -> Expr:
    """Whether the filed realizable DTA is used for another horizon than its own."""
    return (col("horizon_years") != col("own_horizon")) & (col("horizon_years") > 0)
