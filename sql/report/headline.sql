-- The year's industry rows and its sums of all loaded companies, the largest DTA first.
SELECT history.*, implied.implied_charge, implied.filers AS rbc_filers,
       implied.dta_total AS rbc_dta_total, ratio_without_dta, ratio_reported, ratio_full_dta
FROM industry_history AS history
JOIN implied_charge AS implied USING (population, sector, year)
WHERE year = $year AND (population NOT IN ('companies', 'consolidated') OR sector = 'all')
ORDER BY history.dta_total DESC, implied.implied_charge IS NULL, population
