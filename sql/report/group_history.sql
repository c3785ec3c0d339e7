SELECT *, dta_admitted + dta_nonadmitted AS dta_total,
       not_loaded_count > lag(not_loaded_count) OVER (ORDER BY year) AS has_fewer_loaded
FROM group_totals
WHERE group_code = $group_code AND year <= $year
ORDER BY year
