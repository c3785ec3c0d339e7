SELECT check_name, count(*) AS findings, count(DISTINCT cocode) AS filers_found
FROM findings
WHERE coalesce(year, 0) <= $until
GROUP BY check_name
ORDER BY findings DESC, check_name
