-- A code is a company's before it is a group's.
SELECT EXISTS (FROM group_totals WHERE group_code = $group_code)
   AND NOT EXISTS (FROM filings WHERE cocode IN $cocodes)
