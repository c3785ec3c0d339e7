-- The companies that a subset is chosen from, the largest first.
SELECT cocode, this_year.cocode IS NOT NULL AS has_filing, admitted_assets
FROM companies
LEFT JOIN (FROM company_years WHERE year = $year) AS this_year USING (cocode)
ORDER BY admitted_assets DESC NULLS LAST, cocode
