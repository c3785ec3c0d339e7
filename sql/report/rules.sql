SELECT rule, coalesce(string_agg(DISTINCT mark, ', ' ORDER BY mark), '') AS marks,
       coalesce(any_value(file), 'built in') AS file
FROM rules
GROUP BY rule
ORDER BY min(rowid)
