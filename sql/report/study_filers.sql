-- All of a few filers, and of many those that cross an action level.
SELECT variant, label, cocode, company, sector, year, dta_before, dta_after, surplus_change,
       ratio_before, ratio_after, action_level_before, action_level_after, estimated, carried,
       synthetic, count(*) OVER () <= $few AS is_of_a_few
FROM study_results
WHERE study = $study AND year = coalesce($only_year, year)
QUALIFY is_of_a_few OR action_level_before <> action_level_after
ORDER BY variant, tac_before DESC NULLS LAST, cocode, year
