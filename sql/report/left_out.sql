-- Only a subset has this view.
SELECT cocode, company, reason FROM left_out ORDER BY reason, cocode
