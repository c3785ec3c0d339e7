SELECT from_year AS year, any_value(title) AS rule
FROM rules
WHERE kind = 'regime' AND from_year IS NOT NULL AND file IS NULL
GROUP BY ALL
UNION ALL
SELECT from_year, round(value * 100)::INT || '% tax rate'
FROM rules
WHERE parameter = 'deferred_rate'
ORDER BY year
