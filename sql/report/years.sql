-- The years that have filings. The last is the latest in which a sum has both parts of the DTA.
SELECT year
FROM filings
GROUP BY year
ORDER BY bool_or(dta_admitted + dta_nonadmitted IS NOT NULL AND level IN ('company', 'industry')),
         year
