SELECT sector, tac_without_dta, dta_admitted, dta_nonadmitted, dta_total, acl, ratio_without_dta,
       ratio_reported, ratio_full_dta, implied_charge, dta_nonadmitted_with_allowance,
       implied_charge_with_allowance, filers_without_allowance, filers, left_out, synthetic
FROM implied_charge
WHERE population = $population AND year = $year AND filers > 0
ORDER BY list_position(['life', 'health', 'pc', 'fraternal', 'title', 'guaranty', 'all'], sector)
