SELECT sum(on_tax_planning) AS planned, sum(dta_carryforwards) AS carried
FROM dta_dependence
WHERE year = $year AND cocode IN $cocodes
