SELECT rule, any_value(kind) AS kind, any_value(title) AS title
FROM rules
GROUP BY rule
ORDER BY min(rowid)
