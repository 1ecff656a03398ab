# The rig that compose.yaml runs. Put in your own channels.
version: 1
rig: bench
devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }
channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: mid, device: daq, input: 1, quantity: displacement, unit: mm }
outputs:
  mqtt: { url: "mqtt://mosquitto:1883" }
  influx: { url: "http://influxdb:8086", database: creak }
