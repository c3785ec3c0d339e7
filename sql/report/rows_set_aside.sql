SELECT load_id, file, place AS place_in_file, reason FROM rejected_rows ORDER BY load_id DESC, rowid
