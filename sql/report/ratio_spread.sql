-- The number of companies in each step of 50 points of the RBC ratio.
SELECT least(greatest(floor(rbc_ratio * 2) / 2, 0), 20) AS start, start + 0.5 AS finish,
       count(*) AS companies
FROM company_years
WHERE year = $year AND rbc_ratio IS NOT NULL
GROUP BY ALL
ORDER BY start
