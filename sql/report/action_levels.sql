SELECT charge_rule, action_level_before, action_level_after, filers, trend_unknown
FROM action_level_moves
WHERE year = $year AND sector = 'all'
  AND (charge_rule = 'academy_2010' OR action_level_before <> action_level_after)
ORDER BY charge_rule, list_position($levels, action_level_before),
         list_position($levels, action_level_after)
