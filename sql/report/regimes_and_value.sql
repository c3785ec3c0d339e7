SELECT regime, count(*) AS filers, sum(net_admitted) AS net_admitted,
       sum(discounted_value) AS discounted_value, sum(margin_held) AS margin_held,
       count_if('estimated' IN (basis, value_basis)) AS filers_estimated
FROM admission_vs_value
WHERE year = $year AND level = 'company' AND margin_held IS NOT NULL
GROUP BY regime
ORDER BY regime
