# For the Prometheus Operator. Add the labels that your Prometheus's serviceMonitorSelector asks for.
# The job takes the Service's name, "sentinel", which the rules in ../prometheus/alerts.yml expect.
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: sentinel
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: sentinel
  endpoints:
    - port: http
      interval: 30s
      # Forecasts carry the job and instance of the series they are about.
      honorLabels: true
      relabelings:
        - action: replace
          sourceLabels: [__meta_kubernetes_pod_name]
          targetLabel: instance
        # A forecast whose series has no such labels would get those of Sentinel's own pod.
        - action: labeldrop
          regex: namespace|pod|container|service|endpoint
