-- How many findings each check has, and in which years.
SELECT check_name, severity, count(*) AS findings, min(year) AS first_year, max(year) AS last_year
FROM findings
GROUP BY ALL
ORDER BY findings DESC, check_name
