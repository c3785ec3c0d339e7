SELECT cocode, company, ratios.sector, ratios.band, surplus, tac, acl, rbc_ratio AS ratio_to_acl,
       ratios.dta_admitted, dta_nonadmitted, admitted_to_surplus, implied_charge,
       net_admitted AS recomputed_net, basis, binding_limit, charge AS academy_charge,
       tac_removed AS academy_tac_removed, action_level_before, action_level_after
FROM company_ratios AS ratios
JOIN admission USING (cocode, year)
JOIN rbc_impact USING (cocode, year)
WHERE year = $year AND regime = 'in_force' AND charge_rule = 'academy_2010'
ORDER BY cocode
