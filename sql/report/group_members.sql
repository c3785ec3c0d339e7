SELECT cocode FROM company_years WHERE group_code = $group_code AND year = $year
