SELECT group_code, concat_ws(', ', group_code, arg_max(largest_company, year)) AS label
FROM group_totals
GROUP BY group_code
ORDER BY try_cast(group_code AS INT), group_code
