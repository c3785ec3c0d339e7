-- The companies that have figures for the year and have not filed a DTA.
SELECT cocode, company
FROM filings
WHERE year = $year AND level = 'company'
  AND dta_admitted IS NULL AND surplus_without_dta IS NOT NULL
ORDER BY surplus_without_dta DESC, cocode
