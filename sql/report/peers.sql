-- A company among those of its sector, or where no sector is given, a group among groups.
WITH peers AS (
    SELECT cocode AS code, admitted_to_surplus, total_to_surplus, rbc_ratio, rbc_ratio_without_dta
    FROM company_years
    WHERE year = $year AND sector = $sector
    UNION ALL
    SELECT group_code, admitted_to_surplus, total_to_surplus, rbc_ratio, rbc_ratio_without_dta
    FROM group_totals
    WHERE year = $year AND $sector IS NULL
), ranked AS (
    SELECT *, rank() OVER (PARTITION BY measure ORDER BY value DESC) AS position
    FROM peers
    UNPIVOT (value FOR measure IN (
        admitted_to_surplus AS 'Admitted DTA / surplus',
        total_to_surplus AS 'Total DTA / surplus',
        rbc_ratio AS 'RBC ratio (ACL basis)',
        rbc_ratio_without_dta AS 'RBC ratio without the DTA'
    ))
)
SELECT measure, max(value) FILTER (code = $code) AS own,
       quantile_cont(value, 0.25) AS lower_quartile, median(value) AS median,
       quantile_cont(value, 0.75) AS upper_quartile,
       max(position) FILTER (code = $code) AS place, count(*) AS peers
FROM ranked
GROUP BY measure
HAVING own IS NOT NULL AND count(*) > 1
ORDER BY measure
