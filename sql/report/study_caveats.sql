WITH studied AS (
    SELECT DISTINCT year FROM study_summary WHERE study = $study
), earlier AS (
    SELECT cocode, max(year) AS year
    FROM company_years
    WHERE year < (SELECT min(year) FROM studied)
      AND cocode NOT IN (SELECT cocode FROM company_years SEMI JOIN studied USING (year))
    GROUP BY cocode
)
SELECT count(*) AS cases, max(not_computed) AS carried, max(charge_unknown) AS uncharged,
       max(filers_without_avr) AS without_avr, bool_or(filers_owned > 0) AS is_consolidated,
       count(*) FILTER (loss > 0) > 0 AS has_loss, bool_or(filers_estimated > 0) AS has_estimates,
       (SELECT count(*) FROM earlier) AS earlier_companies,
       (SELECT max(year) FROM earlier) AS earlier_year
FROM study_summary
WHERE study = $study AND year = coalesce($only_year, year) AND band = 'all' AND sector = 'all'
