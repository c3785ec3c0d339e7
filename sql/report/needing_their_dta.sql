-- The companies that only their DTA keeps above the company action level.
SELECT cocode, company
FROM company_years
WHERE year = $year AND acl > 0 AND tac >= 2 * acl AND tac - dta_admitted < 2 * acl
ORDER BY tac DESC, cocode
