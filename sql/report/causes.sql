-- A row for each band, and for their total. The total of all sectors comes last.
SELECT sector, coalesce(band, 'all') AS band, sum(companies) AS companies,
       sum(gate) AS gate, sum(horizon) AS horizon, sum(surplus_limit) AS surplus_limit,
       sum(unexplained) AS unexplained, sum(dta_nonadmitted) AS dta_nonadmitted,
       sum(allowance) AS valuation_allowance,
       sum(companies_without_note9) AS without_note9,
       sum(companies_without_allowance) AS without_allowance,
       sum(companies_estimated) AS with_estimates, sum(left_out) AS without_dta
FROM nonadmitted_by_band AS causes
WHERE year = $year AND (sector = 'all' OR $by_sector)
GROUP BY sector, ROLLUP (band)
HAVING sum(companies) > 0
ORDER BY list_position($sectors, sector), causes.band IS NULL, causes.band = 'unknown',
         try_cast(split_part(causes.band, '_', 1) AS DOUBLE) NULLS FIRST
