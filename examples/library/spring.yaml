version: 1
rig: spring
simulated: true
devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0 }
channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: travel, device: daq, input: 1, quantity: displacement, unit: mm }
alerts:
  - { id: soft, channel: travel, above: 3.5, deadband: 3.5 }
