WITH amounts AS (
    SELECT 'Tax planning' AS rests_on, on_tax_planning AS part,
           'Admitted DTA before DTLs' AS out_of, admitted_before_dtl AS whole, dta_admitted
    FROM dta_dependence
    WHERE level = 'company' AND year = $year
    UNION ALL
    SELECT 'Carry-forwards', dta_carryforwards, 'Gross DTA', gross_dta, dta_admitted
    FROM dta_dependence
    WHERE level = 'company' AND year = $year
)
SELECT rests_on, sum(part) AS part, out_of, sum(whole) AS whole,
       sum(part) / nullif(sum(whole), 0) AS part_share,
       sum(dta_admitted) AS their_dta, count(*) AS companies
FROM amounts
WHERE part + whole IS NOT NULL
GROUP BY rests_on, out_of
ORDER BY rests_on DESC
