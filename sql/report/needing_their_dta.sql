-- The companies that only their DTA keeps at or above 200%. In binary, 200% can come out a hair under 2.
SELECT cocode, company, surplus, dta_admitted, rbc_ratio, rbc_ratio_without_dta
FROM company_years
WHERE year = $year AND rbc_ratio >= 2 - 1e-13 AND rbc_ratio_without_dta < 2 - 1e-13
ORDER BY surplus DESC NULLS LAST, cocode
