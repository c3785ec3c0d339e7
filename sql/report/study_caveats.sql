WITH earlier AS (
    FROM companies WHERE year < (SELECT min(year) FROM study_summary WHERE study = $study)
)
SELECT count(*) AS cases, max(not_computed) AS carried, max(charge_unknown) AS uncharged,
       max(filers_without_avr) AS without_avr, bool_or(filers_owned > 0) AS is_consolidated,
       (SELECT count(*) FROM earlier) AS earlier_companies,
       (SELECT max(year) FROM earlier) AS earlier_year
FROM study_summary
WHERE study = $study AND year = coalesce($only_year, year) AND band = 'all' AND sector = 'all'
