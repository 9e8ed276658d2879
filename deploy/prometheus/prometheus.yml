# Add these three sections to your own prometheus.yml, with Sentinel's address in place of localhost:8080.
# If Sentinel has a read_token, uncomment both `authorization` lines.

scrape_configs:
  - job_name: sentinel
    # Forecasts carry the job and instance of the series they are about. Without this, those become exported_job and
    # exported_instance, and an alert names Sentinel's host in place of the one that is filling up.
    honor_labels: true
    # authorization: { credentials_file: /etc/prometheus/sentinel-token }
    static_configs:
      - targets: ["localhost:8080"]

rule_files:
  - alerts.yml

# Optional: all of PromQL over the future. Only selectors that say sentinel_step="timeline" go to Sentinel.
remote_read:
  - url: http://localhost:8080/api/v1/read
    read_recent: true
    filter_external_labels: false
    required_matchers:
      sentinel_step: timeline
    # authorization: { credentials_file: /etc/prometheus/sentinel-token }
