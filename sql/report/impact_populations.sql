-- Each population's latest year that has an implied charge. The loaded companies come first.
SELECT population, max(year) AS year
FROM implied_charge
WHERE filers > 0 AND year <= $year
GROUP BY population
ORDER BY population = 'consolidated' DESC, population = 'companies' DESC, population
LIMIT 8
