SELECT coalesce(line, 'net_change') AS cause,
       sum(if(side = 'asset', change, 0)) AS from_dta,
       sum(if(side = 'liability', change, 0)) AS from_dtl,
       sum(change) AS effect,
       count(DISTINCT cocode) AS counted
FROM (SELECT *, coalesce(component, item) AS line FROM dta_rollforward)
SEMI JOIN company_years USING (cocode, year)
WHERE year = $year
GROUP BY ROLLUP (line)
HAVING count(*) > 0
ORDER BY list_position(['valuation_allowance', 'nonadmitted', 'left_over', 'net_change'], cause)
             NULLS FIRST,
         abs(effect) DESC, list_position($alphabetical, cause)
