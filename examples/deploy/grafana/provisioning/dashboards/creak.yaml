# Copy ../../dashboards/creak.json into the folder named here.
apiVersion: 1
providers:
  - name: creak
    type: file
    options:
      path: /var/lib/grafana/dashboards
