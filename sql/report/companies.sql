-- Each company at its own latest year.
SELECT cocode, company, year, state, surplus, dta_admitted, admitted_to_surplus, rbc_ratio,
       rbc_ratio_without_dta, loss_to_company_action_level
FROM companies
WHERE year >= $since
ORDER BY admitted_to_surplus DESC NULLS LAST, cocode
