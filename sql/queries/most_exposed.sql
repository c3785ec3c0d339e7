SELECT cocode, company, year, state, surplus, dta_admitted, admitted_to_surplus, rbc_ratio,
       rbc_ratio_without_dta, synthetic
FROM companies
ORDER BY admitted_to_surplus DESC NULLS LAST, cocode
