-- A cell for each pair of values of two keys, at the first value of every other key.
SELECT variant,
       any_value(text_value) FILTER (parameter = $across) AS x,
       any_value(text_value) FILTER (parameter = $down) AS y,
       any_value(surplus_change) AS value
FROM study_variants
JOIN study_summary USING (study, variant)
WHERE study = $study AND year = $year AND sector = 'all' AND band = 'all'
  AND surplus_change IS NOT NULL
GROUP BY variant
QUALIFY variant = min(variant) OVER (PARTITION BY x, y)
ORDER BY variant
