-- The longest series first. One that has no surplus says little, unless it is the only one.
SELECT population
FROM industry_history
WHERE population <> 'consolidated' AND sector = $sector AND year <= $year
  AND coalesce(dta_admitted, surplus) IS NOT NULL
GROUP BY population
QUALIFY count(surplus) > 0 OR max(count(surplus)) OVER () = 0
ORDER BY count(*) DESC, population
LIMIT 8
