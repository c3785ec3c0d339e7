SELECT check_name, severity, count(*) AS findings, min(year) AS first_year, max(year) AS last_year
-- The empty row gives the column to a publication of release 0.1.0, which lacks it.
FROM (FROM findings UNION ALL BY NAME SELECT '' AS dismissed_because WHERE false)
WHERE dismissed_because IS NULL
GROUP BY ALL
ORDER BY findings DESC, check_name
