SELECT cocode, company, sector, year, dta_admitted, surplus, admitted_to_surplus, rbc_ratio, synthetic
FROM company_ratios
WHERE year = (SELECT max(year) FROM company_ratios) AND admitted_to_surplus IS NOT NULL
ORDER BY admitted_to_surplus DESC, cocode
LIMIT 25
