FROM company_years WHERE cocode = $cocode AND year <= $year ORDER BY year
