# Grafana fills in both variables from its own environment:
#   SENTINEL_URL    Sentinel as Grafana's server reaches it, such as http://localhost:8080
#   SENTINEL_TOKEN  Sentinel's read_token. With none set there, delete the three lines about the header.
apiVersion: 1
datasources:
  - name: Sentinel
    uid: sentinel
    type: prometheus
    access: proxy
    url: $SENTINEL_URL
    jsonData:
      httpMethod: POST
      prometheusType: Prometheus
      prometheusVersion: 2.42.0
      # It would keep old forecasts on the screen, since it reads only the end of the range again.
      incrementalQuerying: false
      # Sentinel has no rules.
      manageAlerts: false
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Bearer $SENTINEL_TOKEN
