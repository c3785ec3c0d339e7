SELECT
    year,
    count(*) FILTER (level = 'company') AS companies,
    count(*) FILTER (level = 'company' AND dta_admitted IS NOT NULL) AS with_a_dta_figure,
    count(*) FILTER (level <> 'company') AS other_rows,
    bool_or(synthetic) AS synthetic
FROM filings
GROUP BY year
ORDER BY year
