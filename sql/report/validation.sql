SELECT table_name, description, blocking, rows_checked, rows_failed,
       CASE WHEN passed THEN 'passed' WHEN NOT passed THEN 'FINDINGS' ELSE 'no data' END AS outcome
FROM validation
ORDER BY passed NULLS LAST, table_name, check_name
