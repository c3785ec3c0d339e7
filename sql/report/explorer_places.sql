SELECT DISTINCT sector, state FROM company_years
