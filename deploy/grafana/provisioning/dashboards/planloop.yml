apiVersion: 1
providers:
  - name: planloop
    type: file
    options:
      path: /etc/grafana/dashboards
