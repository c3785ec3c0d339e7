-- The companies that a subset is chosen from, the largest first. Only a subset has `elsewhere`:
-- the years in which a company is not of the chosen sector, state or group.
SELECT cocode,
       bool_or(year = $year) AS has_filing,
       bool_or(year IN ($year, $year - 1)) AS is_expected,
       bool_or(elsewhere.cocode IS NULL) AS is_ever_in,
       bool_or(elsewhere.cocode IS NULL AND year = $year) AS is_in,
       max(admitted_assets) FILTER (year = $year) AS admitted_assets
FROM company_years
LEFT JOIN elsewhere USING (cocode, year)
GROUP BY cocode
ORDER BY 6 DESC NULLS LAST, cocode
