SELECT tax_year, reversal_tax_ordinary + reversal_tax_capital AS reversal_tax,
       carryback_ordinary + carryback_capital AS carried_back,
       tax_without, tax_with_all, tax_without - tax_with_all AS tax_saved
FROM schedule_workings
SEMI JOIN (FROM admission WHERE regime = 'in_force')
    USING (cocode, year, window_years, horizon_years)
WHERE cocode = $cocode AND year = $year
ORDER BY tax_year
