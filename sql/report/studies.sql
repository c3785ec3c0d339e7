SELECT *,
       (SELECT list(DISTINCT year ORDER BY year)
        FROM study_summary
        WHERE study = studies.study) AS years
FROM studies
ORDER BY study
