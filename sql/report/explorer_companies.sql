SELECT cocode, company, year, sector, state, surplus, dta_admitted, dta_nonadmitted,
       admitted_to_surplus, rbc_ratio
FROM company_years
WHERE year = $year
ORDER BY admitted_to_surplus DESC NULLS LAST, cocode
