SELECT history.* REPLACE (
           if(coalesce(history.dta_admitted, history.dta_nonadmitted) IS NULL,
              NULL, history.dta_unpaired) AS dta_unpaired),
       once.year IS NOT NULL AS is_consolidated,
       once.admitted_assets AS consolidated_admitted_assets,
       once.surplus AS consolidated_surplus,
       once.total_to_surplus_bottom AS consolidated_bottom,
       once.total_to_surplus AS consolidated_total_to_surplus
FROM industry_history AS history
LEFT JOIN (FROM industry_history WHERE population = 'consolidated') AS once USING (sector, year)
WHERE history.population = $population AND sector = $sector AND year <= $year
  AND coalesce(history.dta_admitted, history.dta_nonadmitted, history.surplus) IS NOT NULL
ORDER BY year
