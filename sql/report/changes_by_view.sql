SELECT table_name, through, count(*) AS changes
FROM changes
WHERE coalesce(year, 0) <= $until
GROUP BY table_name, through
ORDER BY min(rowid)
