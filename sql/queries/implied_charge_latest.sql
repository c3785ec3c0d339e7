SELECT population, sector, year, filers, ratio_without_dta, ratio_reported, ratio_full_dta,
       implied_charge, synthetic
FROM implied_charge
WHERE filers > 0
QUALIFY year = max(year) OVER (PARTITION BY population)
ORDER BY population, sector = 'all', sector
