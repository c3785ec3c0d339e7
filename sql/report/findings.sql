-- The open ones or the others: of the listed companies, or all where there is no list.
SELECT cocode, finding_id, coalesce(company, cocode) AS company, year, amount, share_of_surplus,
       message, file || coalesce(', ' || place, '') AS source, dismissed_because,
       load_id AS source_load, page,
       (SELECT max(year) FROM filings WHERE cocode = findings.cocode AND year <= $until) AS last_year
FROM findings
WHERE (severity = 'warning' AND dismissed_because IS NULL) = $is_open
  AND coalesce(year, 0) <= $until
  AND ($cocodes IS NULL OR cocode IN $cocodes)
ORDER BY rowid
