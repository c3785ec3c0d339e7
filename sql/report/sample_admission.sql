SELECT applied_regime, gross_dta, valuation_allowance, adjusted_gross_dta, carryback,
       horizon_years, realizable, adjusted_surplus, limit_share, surplus_limit, future,
       adjusted_gross_dta - carryback - future AS dta_left, dtl, dtl_offset, admitted_before_dtl,
       net_admitted AS net_after_dtl, nonadmitted, filed_net
FROM admission
WHERE cocode = $cocode AND year = $year AND regime = 'in_force'
