SELECT regime, admitted_dta, admitted_estimated, admitted_as_filed,
       admitted_dta - max(admitted_dta) FILTER (regime = 'in_force') OVER () AS against_in_force,
       filers, filers_estimated, filers_upper_bound, filers_insufficient
FROM admission_by_regime
WHERE year = $year AND sector = 'all' AND filers > filers_insufficient
  AND (admitted_dta = 0 OR admitted_dta > admitted_as_filed + 1)
ORDER BY admitted_dta, regime
