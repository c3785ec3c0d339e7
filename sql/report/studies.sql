SELECT *,
       (SELECT list(DISTINCT year ORDER BY year)
        FROM study_summary
        WHERE study = studies.study) AS years,
       (SELECT list(parameter ORDER BY rowid)
        FROM study_variants
        WHERE study = studies.study AND variant = 1 AND varied) AS varied
FROM studies
ORDER BY study
