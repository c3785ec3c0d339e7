"""What Dagster runs.

The assets and their checks have a file for each subject, in the order of the data: sources, core,
industry, admission, rbc, valuation, studies, audit, own and publish. An asset's parameters are the
assets that it reads, and the parts of the run's plan that it needs.
"""
