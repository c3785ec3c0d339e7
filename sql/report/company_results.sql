-- What the rule in force admits, and how far the company is from an action level.
SELECT admission.net_admitted, filed_net, binding_limit, basis, lacking,
       next_action_level, loss_to_action_level, surplus, volatility.estimated,
       action_level, trend_test
FROM admission
LEFT JOIN surplus_volatility AS volatility USING (cocode, year)
LEFT JOIN (SELECT cocode, year, action_level_before AS action_level, trend_test_before AS trend_test
           FROM rbc_impact
           WHERE charge_rule = 'none' AND cocode = $cocode) USING (cocode, year)
WHERE cocode = $cocode AND year = $year AND regime = 'in_force'
