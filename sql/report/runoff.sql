SELECT block, limit_years, book_reserve, dta, discounted_dta, limited_dta, limit_margin,
       required_capital, economic_reserve
FROM runoff
QUALIFY year = min(year) OVER (PARTITION BY block)
ORDER BY block
