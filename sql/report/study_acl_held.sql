-- The first variants that change the tax rate and give no acl_tax_share.
SELECT variant, year, ratio_after, ratio_if_acl_moves
FROM study_summary
ANTI JOIN (FROM study_variants WHERE parameter = 'shocks.acl_tax_share' AND value > 0)
    USING (study, variant)
WHERE study = $study AND year = coalesce($only_year, year) AND band = 'all'
  AND sector = 'life' AND ratio_if_acl_moves <> ratio_after
ORDER BY variant, year DESC
LIMIT 2
