-- A grid has a row for each variant, and another study one for each sector.
SELECT variant, label, sector, year, surplus_change, surplus_change_estimated, ratio_before,
       ratio_after, filers, moved_down, moved_up, trend_unknown, filers_estimated, not_computed,
       synthetic
FROM study_summary
WHERE study = $study AND year = coalesce($only_year, year) AND band = 'all'
  AND (sector = 'all' OR NOT $is_grid)
ORDER BY variant, year, sector <> 'all', list_position($sectors, sector)
