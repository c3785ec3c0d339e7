-- Of the listed companies, or of all where there is no list.
SELECT coalesce(component, 'total') AS component,
       sum(if(side = 'asset', amount, 0)) AS assets,
       assets / nullif(max(assets) FILTER (component IS NULL) OVER (), 0) AS share_of_assets,
       sum(if(side = 'liability', amount, 0)) AS liabilities,
       count(DISTINCT cocode) AS counted
FROM dta_components AS components
SEMI JOIN company_years USING (cocode, year)
WHERE year = $year AND ($cocodes IS NULL OR cocode IN $cocodes)
GROUP BY ROLLUP (component)
HAVING count(*) > 0
ORDER BY components.component IS NULL, components.component = 'other', assets DESC, liabilities DESC
