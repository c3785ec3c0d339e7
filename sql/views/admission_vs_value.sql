SELECT cocode, year, own.regime, own.level, own.net_admitted, own.basis,
       worth.net_admitted AS discounted_value, worth.basis AS value_basis,
       worth.net_admitted - own.net_admitted AS margin_held, own.synthetic
FROM admission AS own
JOIN admission AS worth USING (cocode, year)
WHERE worth.regime = 'discounted' AND worth.net_admitted IS NOT NULL
