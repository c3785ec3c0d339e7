-- The publication, and what the report says of it as a whole.
SELECT *,
       EXISTS (FROM filings WHERE synthetic)
           OR EXISTS (FROM runoff WHERE synthetic)
           OR EXISTS (FROM carve_out WHERE synthetic)
           OR EXISTS (FROM cash_flow_surplus WHERE synthetic) AS synthetic,
       (SELECT count(DISTINCT cocode) FROM company_years) AS companies,
       (SELECT count(*) FROM findings WHERE dismissed_because IS NULL) AS findings,
       (SELECT count(*) FROM changes) AS changes
FROM publication
