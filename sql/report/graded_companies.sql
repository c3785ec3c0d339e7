-- The companies that have a DTA in steps of 20 points, and how many lie off the chart.
WITH charged AS (
    FROM rbc_impact
    WHERE year = $year AND charge_rule = 'academy_2010' AND level = 'company' AND dta_admitted > 0
)
SELECT avg(ex_dta_ratio) AS ratio, avg(factor) AS factor, count(*) AS companies,
       (SELECT count(*) FROM charged WHERE tac_removed > 0) AS below,
       (SELECT count(*) FROM charged WHERE ex_dta_ratio > 10) AS beyond
FROM charged
WHERE factor IS NOT NULL AND ex_dta_ratio <= 10
GROUP BY floor(ex_dta_ratio * 5)
ORDER BY ratio
