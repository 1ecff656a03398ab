# creak with Mosquitto, InfluxDB and Grafana. In this folder, with the rig's port in place of /dev/ttyUSB0 below:
#   CREAK_OPERATOR_PASSWORD=… GRAFANA_PASSWORD=… docker compose up --build
# The dashboard is then at http://127.0.0.1:8420 and Grafana at http://127.0.0.1:3000.
# The broker and the database have no passwords, so they are kept on a network that only these containers reach.
name: creak

services:
  creak:
    build: { context: ../.., dockerfile: examples/deploy/Dockerfile }
    command: [run, /rig.yaml, --data, /data, --host, 0.0.0.0, --port, "8420"]
    environment:
      CREAK_OPERATOR_PASSWORD: ${CREAK_OPERATOR_PASSWORD:?Set a password of 8 characters or more}
      CREAK_VIEWER_PASSWORD: ${CREAK_VIEWER_PASSWORD:-}
    # A device that is unplugged and plugged in again comes back only when the container restarts.
    devices: [/dev/ttyUSB0:/dev/ttyUSB0]
    group_add: [dialout]
    volumes: [./compose-rig.yaml:/rig.yaml:ro, recording:/data]
    ports: [127.0.0.1:8420:8420]
    networks: [default, stores]
    stop_grace_period: 30s
    restart: unless-stopped

  mosquitto:
    image: eclipse-mosquitto:2
    command: [mosquitto, -c, /mosquitto-no-auth.conf]
    networks: [stores]
    restart: unless-stopped

  influxdb:
    image: influxdb:1.8
    environment:
      INFLUXDB_REPORTING_DISABLED: "true"
    volumes: [influxdb:/var/lib/influxdb]
    networks: [stores]
    restart: unless-stopped

  grafana:
    image: grafana/grafana-oss:11.6.0
    environment:
      CREAK_INFLUX_URL: http://influxdb:8086
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?Set a password for Grafana}
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/var/lib/grafana/dashboards:ro
    ports: [127.0.0.1:3000:3000]
    networks: [default, stores]
    restart: unless-stopped

networks:
  stores: { internal: true }

volumes:
  recording:
  influxdb:
