# Sentinel's config in ../compose.yaml. Its Prometheus starts empty, so these watches begin on a minute of history.
watches:
  - &quick
    metric: node_load1
    granularity: 15s
    horizon: 15m
    lookback: 1d
    min_history: 1m
    emit_steps: last
  - <<: *quick
    metric: node_memory_MemAvailable_bytes
    threshold: { below: 0 }
