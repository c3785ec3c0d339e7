"""How much of a filer's DTA counts as surplus.

Start with paragraph_11.py, which is the rule. working_columns.toml says what each name means.

    facts.py          what the filing says, before any regime
    own_tier.py       the horizon and the share behind the filed amounts
    shocks.py         a loss, or a new tax rate
    paragraph_11.py   steps (a), (b) and (c)
    from_schedule.py  step (a) and the realizable DTA, from a schedule
    from_note9.py     the same two, from Note 9
    tiers.py          which of a regime's tiers a ratio falls in
    regimes.py        elections, and the regimes that do not follow paragraph 11
    by_value.py       discounting and asset adequacy
    assumptions.py    what was assumed for a figure, or what it lacks; lacking.py has that in plain words
    table.py          the `admission` view; industry.py sums it
    machinery/        what makes all this fast. It holds no rule
"""
