-- The two lists of columns are filled in from the registry.
WITH cells AS (
    SELECT filer, cocode, year, column_name, value, NULL::VARCHAR AS text_value,
           years_later, batch, load_id, position, file, place, recognised, audited
    FROM filing_records
    UNPIVOT (value FOR column_name IN ($numbers))
    UNION ALL
    SELECT filer, cocode, year, column_name, NULL, text_value,
           years_later, batch, load_id, position, file, place, recognised, audited
    FROM (SELECT * REPLACE ($flags_as_text) FROM filing_records)
    UNPIVOT (text_value FOR column_name IN ($texts))
)
SELECT filer, cocode, year, column_name, value, text_value,
       row_number() OVER (
           PARTITION BY filer, cocode, year, column_name
           ORDER BY coalesce(audited, false), years_later, batch DESC, load_id DESC, position DESC
       ) = 1 AS is_current,
       years_later, load_id, file, place, coalesce(recognised, false) AS recognised,
       coalesce(audited, false) AS audited
FROM cells
