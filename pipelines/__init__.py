"""All that touches the world: files, the home, Dagster, DuckDB and the command line."""
