-- Each amount's sum, and the number of filers that give it.
SELECT year, count(*) AS filers,
       sum(COLUMNS($amounts)) AS "\0",
       count(COLUMNS($amounts)) AS "\0_filers",
       sum(explained_dta) FILTER (explained_share IS NOT NULL)
           / sum(reported_dta) FILTER (explained_share IS NOT NULL) AS share_explained
FROM (SELECT *, life_reserves + health_reserves AS total_reserves FROM dta_sources)
WHERE sector = $sector AND year <= $year
  AND if($population = 'companies', level = 'company', level = 'industry' AND company = $population)
GROUP BY year
ORDER BY year
