# Prometheus's config in ../compose.yaml. ../prometheus/prometheus.yml explains the parts about Sentinel.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

scrape_configs:
  - job_name: node
    static_configs:
      - targets: ["node-exporter:9100"]
  - job_name: sentinel
    honor_labels: true
    static_configs:
      - targets: ["sentinel:8080"]

rule_files:
  - alerts.yml

remote_read:
  - url: http://sentinel:8080/api/v1/read
    read_recent: true
    filter_external_labels: false
    required_matchers:
      sentinel_step: timeline
