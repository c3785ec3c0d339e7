-- An example if there is one, and else a large company whose DTA is limited.
SELECT cocode, year, company, basis, assumptions
FROM admission
JOIN filings USING (cocode, year)
WHERE admission.regime = 'in_force' AND year <= $year
  AND net_admitted IS NOT NULL AND horizon_years IS NOT NULL
ORDER BY admission.level = 'example' DESC, year DESC, basis = 'schedule' DESC,
         nonadmitted > 0 DESC, net_admitted DESC, cocode
LIMIT 1
