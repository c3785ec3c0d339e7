-- What the rule in force admits, and how far the company is from an action level.
SELECT admission.net_admitted, filed_net, binding_limit, basis, lacking,
       next_action_level, loss_to_action_level, surplus, volatility.estimated,
       EXISTS (FROM rbc_impact
               WHERE cocode = $cocode AND year = $year AND trend_test_before = 'triggered'
                 AND action_level_before = 'company') AS by_trend
FROM admission
LEFT JOIN surplus_volatility AS volatility USING (cocode, year)
WHERE cocode = $cocode AND year = $year AND regime = 'in_force'
