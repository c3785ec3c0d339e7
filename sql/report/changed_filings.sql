-- The largest change to each filing. One that was removed is known only by figure_of.
SELECT coalesce(company, split_part(figure_of, ', ', 1)) AS company, right(figure_of, 4) AS year,
       column_name, old_value, new_value, remark
FROM changes
LEFT JOIN (SELECT filer || ', ' || year AS figure_of, company FROM filings) USING (figure_of)
WHERE table_name = 'filings'
QUALIFY row_number() OVER (
    PARTITION BY figure_of ORDER BY abs(new_value - old_value) DESC, column_name
) = 1
ORDER BY abs(new_value - old_value) DESC NULLS LAST, year DESC, figure_of
