SELECT table_name, through, count(*) AS changes
FROM changes
GROUP BY table_name, through
ORDER BY min(rowid)
