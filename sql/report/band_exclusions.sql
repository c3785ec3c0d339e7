SELECT companies, left_out_reason FROM band_exclusions WHERE year = $year AND sector = 'all'
