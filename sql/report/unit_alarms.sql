SELECT message
FROM findings
WHERE check_name IN $unit_checks AND dismissed_because IS NULL
ORDER BY cocode NULLS FIRST
LIMIT $most
