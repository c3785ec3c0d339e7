SELECT charge_rule, placement, charge, acl_added, tac_removed, ratio_before, ratio_after,
       filers, filers_estimated, left_out
FROM charge_totals
WHERE year = $year AND sector = 'all' AND filers > 0
ORDER BY charge_rule
