-- Each company's admitted DTA as a share of surplus, in the latest year.
SELECT cocode, company, year, surplus, dta_admitted, dta_admitted / surplus AS share_of_surplus
FROM filings
WHERE level = 'company' AND surplus > 0 AND year = (SELECT max(year) FROM filings)
ORDER BY share_of_surplus DESC, cocode
