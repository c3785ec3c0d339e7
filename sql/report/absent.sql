-- The companies that have no figures for the year, the latest and largest first.
SELECT cocode, companies.company, companies.year, filings.cocode IS NOT NULL AS has_filing
FROM companies
LEFT JOIN (FROM filings WHERE year = $year) AS filings USING (cocode)
WHERE coalesce(filings.surplus, filings.dta_admitted, filings.surplus_without_dta) IS NULL
ORDER BY companies.year DESC, companies.surplus DESC, cocode
