SELECT cocode FROM company_years WHERE year = $year
