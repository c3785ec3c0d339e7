FROM filings WHERE cocode = $cocode
