-- The companies whose state or group, if the selection asks for it, is from another year.
SELECT cocode, placed.company
FROM company_years AS placed
JOIN filings USING (cocode, year)
WHERE year = $year AND identity_assumed
  AND ($by_state AND filings.state IS NULL OR $by_group AND filings.group_code IS NULL)
ORDER BY cocode
