-- The group's companies in the year, each at its own latest year.
SELECT cocode, company, year, surplus, dta_admitted, admitted_to_surplus, rbc_ratio,
       rbc_ratio_without_dta, loss_to_company_action_level, binding_limit
FROM companies
SEMI JOIN (FROM company_years WHERE group_code = $group_code AND year = $year) USING (cocode)
ORDER BY surplus DESC NULLS LAST, cocode
