apiVersion: 1
providers:
  - name: windcommit
    type: file
    options:
      path: /etc/grafana/dashboards
