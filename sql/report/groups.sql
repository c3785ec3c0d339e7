SELECT group_code, largest_company, companies, surplus, surplus_summed, dta_admitted,
       dta_nonadmitted, total_to_surplus,
       concat_ws(
           ' ',
           if(may_count_twice, 'Ownership is not known, so capital may count twice.', NULL),
           nullif(companies_lacking_a_term, 0)
               || ' of the companies lack a term, and are left out of its sum.',
           'Not in these totals: ' || not_loaded || '.'
       ) AS remarks
FROM group_totals
WHERE year = $year AND companies + not_loaded_count > 1
ORDER BY surplus DESC NULLS LAST, group_code
