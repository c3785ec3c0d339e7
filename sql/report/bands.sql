SELECT sector, band, companies, mean_admitted, mean_nonadmitted, mean_total,
       weighted_admitted, weighted_nonadmitted, weighted_total, synthetic
FROM capitalization_bands
WHERE year = $year AND companies > 0 AND (sector <> 'all') = $by_sector
ORDER BY list_position($sectors, sector),
         try_cast(split_part(band, '_', 1) AS DOUBLE) NULLS FIRST
