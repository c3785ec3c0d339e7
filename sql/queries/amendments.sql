SELECT filer, year, column_name,
       coalesce(old.value::VARCHAR, old.text_value) AS old_value, old.file AS old_file,
       coalesce(new.value::VARCHAR, new.text_value) AS new_value, new.file AS new_file
FROM filing_history AS old
JOIN filing_history AS new USING (filer, year, column_name)
WHERE new.is_current AND NOT old.is_current
  AND (old.value, old.text_value) IS DISTINCT FROM (new.value, new.text_value)
ORDER BY filer, year, column_name, old.load_id
