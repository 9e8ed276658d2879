# Mount or copy deploy/grafana/dashboards to the path below.
apiVersion: 1
providers:
  - name: Sentinel
    type: file
    folder: Sentinel
    options:
      path: /etc/grafana/dashboards
