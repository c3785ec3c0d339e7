-- The companies that had figures the year before and have none for the year, the largest first.
WITH filed AS (
    SELECT cocode, company, year, surplus, dta_admitted,
           coalesce(surplus, dta_admitted, surplus_without_dta) IS NOT NULL AS has_figures
    FROM filings
    WHERE level = 'company'
)
SELECT cocode, earlier.company, earlier.year, earlier.surplus, earlier.dta_admitted,
       now.cocode IS NOT NULL AS has_filing
FROM filed AS earlier
LEFT JOIN (FROM filed WHERE year = $year) AS now USING (cocode)
WHERE earlier.year = $year - 1 AND earlier.has_figures AND now.has_figures IS NOT TRUE
ORDER BY earlier.surplus DESC NULLS LAST, cocode
