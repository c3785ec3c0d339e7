-- The largest change to each filing. One that was removed is known only by its code.
SELECT coalesce(company, changes.cocode) AS company, changes.year,
       column_name, old_value, new_value, remark
FROM changes
LEFT JOIN filings ON (filings.filer, filings.year) = (changes.cocode, changes.year)
WHERE table_name = 'filings'
QUALIFY row_number() OVER (
    PARTITION BY figure_of ORDER BY abs(new_value - old_value) DESC, column_name
) = 1
ORDER BY abs(new_value - old_value) DESC NULLS LAST, changes.year DESC, figure_of
