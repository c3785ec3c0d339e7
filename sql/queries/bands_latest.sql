SELECT sector, year, band, companies, mean_admitted, mean_nonadmitted, mean_total,
       weighted_admitted, weighted_nonadmitted, weighted_total, synthetic
FROM capitalization_bands
WHERE year = (SELECT max(year) FROM capitalization_bands WHERE companies > 0)
ORDER BY sector = 'all', sector, band <> 'below_100', band
