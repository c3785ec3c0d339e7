# Copied into each home's dagster/ folder, and read by `dagster dev` in a clone.
telemetry:
  enabled: false

# One writer at a time. The home's own lock also holds off runs that Dagster did not start.
concurrency:
  runs:
    max_concurrent_runs: 1

# Capturing output starts helper processes for each run, and the assets print nothing.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

# The welcome dialog asks for an e-mail address, to send to Dagster's makers.
nux:
  enabled: false

# The inbox sensor looks every few seconds.
retention:
  sensor:
    purge_after_days:
      skipped: 1
