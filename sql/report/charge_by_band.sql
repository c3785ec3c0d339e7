SELECT band, charge, acl_added, tac_removed, ratio_before, ratio_after,
       filers, filers_estimated, left_out
FROM charge_by_band
WHERE year = $year AND sector = 'all' AND charge_rule = 'academy_2010' AND filers > 0
ORDER BY try_cast(split_part(band, '_', 1) AS DOUBLE) NULLS FIRST
