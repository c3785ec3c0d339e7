"""The next publication while it is built: its plan, the results so far, and the publisher. None knows Dagster."""
