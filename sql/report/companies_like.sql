-- The filer with this code or this very name, or else those that have the text in theirs.
WITH names AS (
    SELECT cocode, company, year,
           lower(strip_accents(replace(company, '’', ''''))) AS name,
           lower(strip_accents(replace($text, '’', ''''))) AS asked
    FROM filings
    WHERE cocode IS NOT NULL
)
SELECT cocode, arg_max(company, year) AS company
FROM names
GROUP BY cocode
HAVING bool_or(cocode = $cocode OR contains(lower(cocode), asked) OR contains(name, asked))
QUALIFY rank() OVER (ORDER BY cocode = $cocode DESC, bool_or(name = asked) IS TRUE DESC) = 1
ORDER BY company, cocode
LIMIT $most
