"""The Dagster side: the assets, what starts their runs, and how a command runs them in process."""
