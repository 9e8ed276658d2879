# Scales the Deployment `api` ahead of its traffic, on the forecast of deploy/watches/http-service.yaml.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: api
spec:
  scaleTargetRef:
    name: api
  minReplicaCount: 2
  maxReplicaCount: 50
  triggers:
    - type: prometheus
      metricType: AverageValue
      metadata:
        # Prometheus, not Sentinel: it has both figures, and it answers while Sentinel is down.
        serverAddress: http://prometheus-operated.monitoring.svc:9090
        # The larger of the forecast peak and the traffic now. A forecast can only add pods, and without one the
        # workload scales as it would without Sentinel. Keep the range at three scrape intervals or more.
        query: |
          max(
            http_requests_per_second_sentinel_predicted_max{job="api"}
            or
            sum(rate(http_request_duration_seconds_count{job="api"}[3m]))
          )
        # Requests a second that one pod should serve.
        threshold: "100"
        # With neither figure, fail and keep the pods. The default would read that as no traffic and scale down.
        ignoreNullValues: "false"
