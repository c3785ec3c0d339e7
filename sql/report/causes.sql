SELECT sector, valuation_allowance, nonadmitted_by_horizon, nonadmitted_by_limit,
       nonadmitted AS nonadmitted_by_both, filers, filers_estimated, left_out
FROM nonadmitted_by_cause
WHERE year = $year AND regime = 'in_force' AND filers > 0
ORDER BY list_position($sectors, sector)
