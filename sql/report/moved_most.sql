SELECT cocode, now.company, now.dta_admitted - earlier.dta_admitted AS change
FROM company_years AS now
JOIN company_years AS earlier USING (cocode)
WHERE now.year = $year AND earlier.year = $year - 1 AND change <> 0
ORDER BY abs(change) DESC, cocode
LIMIT 3
