# Every shard gets the same config, and reloads it when Kubernetes updates the mounted file.
apiVersion: v1
kind: ConfigMap
metadata:
  name: sentinel
data:
  sentinel.yaml: |
    prometheus_url: http://prometheus-operated:9090
    # Callers are not on the pod's loopback. With this, whoever can reach the pod can query Prometheus through it.
    forward_queries: true
    watches:
      - name: node_memory_available_ratio
        query: node_memory_MemAvailable_bytes / node_memory_MemTotal_bytes
        shard_by: instance
        granularity: 5m
        horizon: 4h
        lookback: 2w
        threshold: { below: 0.05 }
        emit_steps: last
        version_label: false
