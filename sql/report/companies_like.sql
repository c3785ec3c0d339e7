-- The filers with this code, or with every word of the text in their name or code, the closest first.
WITH names AS (
    SELECT cocode, company, year, lower(strip_accents(replace(company, '’', ''''))) AS name
    FROM filings
    WHERE cocode IS NOT NULL AND year <= $until
), asked AS (
    SELECT lower(strip_accents(replace($text, '’', ''''))) AS phrase,
           string_split_regex(phrase, '[\s,]+') AS words
)
SELECT cocode, arg_max(company, year) AS company, max(year) AS last_year,
       CASE WHEN cocode = $cocode THEN 1 WHEN bool_or(name = phrase) THEN 2
            WHEN bool_or(contains(name, phrase)) THEN 3 ELSE 4 END AS closeness
FROM names, asked
GROUP BY cocode
HAVING bool_or(
    cocode = $cocode
    OR list_bool_and([contains(concat_ws(' ', name, lower(cocode)), word) FOR word IN words])
)
ORDER BY closeness, company, cocode
