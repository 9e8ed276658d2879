# Prometheus, node_exporter, Sentinel and Grafana, with ports on loopback alone:
#
#   export SENTINEL_CONTROL_TOKEN=$(openssl rand -hex 16)
#   docker compose -f deploy/compose.yaml up --build
#
# Grafana is at http://localhost:3000, Sentinel at :8080 and Prometheus at :9090.
services:
  sentinel:
    build:
      context: ..
      dockerfile: Containerfile
    # SENTINEL_CONFIG=watches/node-exporter.yaml picks the ready watches, which first need 2.5 hours of history.
    command: ["serve", "--config", "${SENTINEL_CONFIG:-sentinel.yaml}"]
    environment:
      SENTINEL_PROMETHEUS_URL: http://prometheus:9090
      # Neither Grafana nor a caller on the host comes from the container's loopback.
      SENTINEL_CONTROL_TOKEN: ${SENTINEL_CONTROL_TOKEN:?set it to a secret of your own}
      SENTINEL_FORWARD_QUERIES: "true"
    volumes:
      - ./compose/sentinel.yaml:/etc/sentinel/sentinel.yaml:ro
      - ./watches:/etc/sentinel/watches:ro
      - sentinel:/data
    ports: ["127.0.0.1:8080:8080"]
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
    depends_on: [prometheus]

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./compose/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  node-exporter:
    image: prom/node-exporter:v1.9.1
    command: ["--path.rootfs=/host"]
    pid: host
    volumes: ["/:/host:ro"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      SENTINEL_URL: http://sentinel:8080
      SENTINEL_TOKEN: ""
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/forecast.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped
    depends_on: [sentinel]

volumes:
  sentinel:
  prometheus:
