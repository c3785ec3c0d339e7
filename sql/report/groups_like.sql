-- The groups with this code, or with one of the listed companies, each at its latest year.
SELECT group_code, arg_max(largest_company, year) AS largest_company, max(year) AS last_year,
       group_code = $group_code AS has_the_code
FROM group_totals
WHERE year <= $until
  AND (group_code = $group_code OR group_code IN (
      SELECT group_code FROM company_years WHERE cocode IN (SELECT unnest($cocodes)) AND year <= $until
  ))
GROUP BY group_code
ORDER BY has_the_code DESC, largest_company, group_code
