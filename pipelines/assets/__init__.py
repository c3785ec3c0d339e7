"""The graph of assets, from the archive to a publication.

plan.py            all that a run is given, frozen
steps.py           which function makes each asset, and which suites check it
graph.py           their order, and the data version of each
results.py         each asset's result: from staging where its version stands, else computed
dagster_assets.py  the same steps as Dagster's assets; resources.py has their IO manager
publish.py         the last asset, and the only one that changes what is published
run.py             a run from the command line; automation.py starts the others
"""
