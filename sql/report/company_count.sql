SELECT count(*) FROM company_years WHERE year = $year
