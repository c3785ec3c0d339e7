SELECT table_name, figure_of, coalesce(column_name, 'whole row') AS column_name,
       old_value, new_value, remark, through
FROM changes
WHERE table_name IN ('loads', 'implied_charge', 'filings') AND coalesce(year, 0) <= $until
ORDER BY table_name DESC, rowid
