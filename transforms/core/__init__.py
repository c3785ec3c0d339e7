"""What every calculation builds on: keys, merging, ownership, and who a company is in a year."""
