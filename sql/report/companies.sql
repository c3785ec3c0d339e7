-- The year's companies, or each at its own latest year. They rank as in most_exposed.
SELECT cocode, company, year, sector, state, surplus, dta_admitted, dta_nonadmitted,
       admitted_to_surplus, rbc_ratio, rbc_ratio_without_dta, action_level, trend_test,
       loss_to_company_action_level
FROM company_years
LEFT JOIN (SELECT cocode, year, is_current, loss_to_company_action_level FROM companies) AS latest
    USING (cocode, year)
LEFT JOIN (SELECT cocode, year, action_level_before AS action_level, trend_test_before AS trend_test
           FROM rbc_impact
           WHERE charge_rule = 'none') AS levels USING (cocode, year)
WHERE if($at_own_latest, latest.cocode IS NOT NULL, year = $year)
  AND ($cocodes IS NULL OR cocode IN $cocodes)
ORDER BY $at_own_latest AND NOT is_current,
         if(dta_admitted > 0 AND rbc_ratio_without_dta < 3 - 1e-13, rbc_ratio_without_dta, NULL) NULLS LAST,
         admitted_to_surplus DESC NULLS LAST, cocode
