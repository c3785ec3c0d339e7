SELECT count_if(may_count_twice) AS may_count_twice, sum(not_loaded_count) AS not_loaded
FROM group_totals
WHERE year = $year
