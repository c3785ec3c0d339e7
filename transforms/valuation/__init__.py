"""What a DTA is worth. Each model takes its input table, sorted by its key."""
