SELECT count(*) AS cases, max(not_computed) AS carried, max(charge_unknown) AS uncharged,
       max(filers_without_avr) AS without_avr, bool_or(filers_owned > 0) AS is_consolidated,
       max(loss) AS loss, bool_or(filers_estimated > 0) AS has_estimates,
       max(trend_unknown) AS trend_unknown,
       (SELECT sum(avr_release)
        FROM study_results
        WHERE study = $study AND year = coalesce($only_year, year) AND level = 'company') AS avr_release
FROM study_summary
WHERE study = $study AND year = coalesce($only_year, year) AND band = 'all' AND sector = 'all'
