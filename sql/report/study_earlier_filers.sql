-- The companies that stopped filing before a study's first year, if it is of all of that year's.
WITH studied AS (
    SELECT min(year) AS first_year, arg_min(filers, year) AS filers
    FROM study_summary
    WHERE study = $study AND band = 'all' AND sector = 'all'
), last_years AS (
    SELECT max(year) AS year FROM company_years GROUP BY cocode
)
SELECT count(*) AS companies, max(year) AS year
FROM last_years, studied
WHERE year < first_year
  AND filers = (SELECT count(*) FROM company_years WHERE company_years.year = first_year)
