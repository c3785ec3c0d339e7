SELECT load_id, file, sha256[:12] AS sha256, strftime(loaded_at, '%Y-%m-%d %H:%M') AS loaded,
       rows_loaded, rows_set_aside
FROM loads
WHERE status = 'active'
ORDER BY load_id DESC
