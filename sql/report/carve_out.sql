SELECT block, future_tax_provision, liability_before_carve_out, carve_out,
       liability_after_carve_out, loss_tax_asset, net_position
FROM carve_out
ORDER BY block
