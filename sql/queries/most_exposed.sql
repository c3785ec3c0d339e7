WITH listed AS (
    -- The empty row gives the columns to a publication of release 0.2.0, which lacks them.
    FROM companies
    UNION ALL BY NAME SELECT true AS is_current, '' AS action_level, '' AS trend_test WHERE false
), still_filing AS (
    SELECT cocode FROM filings WHERE level = 'company' QUALIFY year >= max(year) OVER () - 1
), known AS (
    SELECT * REPLACE (coalesce(is_current, cocode IN (FROM still_filing)) AS is_current) FROM listed
)
SELECT cocode, company, year, state, surplus, dta_admitted, admitted_to_surplus, rbc_ratio,
       rbc_ratio_without_dta, synthetic, is_current, action_level, trend_test
FROM known
ORDER BY is_current DESC,
         -- In binary, exactly 300% can come out a hair under 3.
         CASE WHEN dta_admitted > 0 AND rbc_ratio_without_dta < 3 - 1e-13 THEN rbc_ratio_without_dta END NULLS LAST,
         admitted_to_surplus DESC NULLS LAST,
         cocode
