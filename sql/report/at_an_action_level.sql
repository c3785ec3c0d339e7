SELECT cocode, company, surplus, dta_admitted, rbc_ratio, action_level, trend_test
FROM company_years
JOIN (SELECT cocode, year, action_level_before AS action_level, trend_test_before AS trend_test
      FROM rbc_impact
      WHERE charge_rule = 'none') USING (cocode, year)
WHERE year = $year AND action_level <> 'none'
ORDER BY surplus DESC NULLS LAST, cocode
