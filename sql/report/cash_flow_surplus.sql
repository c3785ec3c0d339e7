SELECT block, scenario, asset_value, liability_value, cash_flow_surplus, pv_dividends,
       cost_of_risk, statutory_shortfall
FROM cash_flow_surplus
ORDER BY block, scenario
