-- What the Academy's proposal would do, if anything.
SELECT filers, acl_added, tac_removed,
       (SELECT sum(filers)
        FROM action_level_moves
        WHERE (year, sector, charge_rule) = (totals.year, totals.sector, totals.charge_rule)
          AND action_level_before <> action_level_after) AS moved
FROM charge_totals AS totals
WHERE year = $year AND sector = 'all' AND charge_rule = 'academy_2010' AND charge + tac_removed > 0
