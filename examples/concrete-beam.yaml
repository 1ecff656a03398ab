# A reinforced concrete beam under a few load cycles, with the bar strains of Somina (2022).
# No capacity is printed, so 100 kN is assumed and the loads read as per cent of it.
# `creak demo concrete-beam` simulates it. See docs/models/table.md.
version: 1
rig: concrete-beam
description: Concrete beam whose set settles at one load and grows at a higher one

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: bar, device: daq, input: 1, quantity: strain, unit: microstrain }

specimen:
  model: table
  sensors: [{ channel: force, measures: load }]
  responses: # the main bar after cycling
    - { channel: bar, points: [[50, 1600], [65, 2100], [80, 2280], [95, 2580]] }
  stages:
    - { name: service, from: 0 }
    - { name: may-not-settle, from: 80, level: warning }
    - { name: near-failure, from: 95, level: alarm }

alerts: # the tested beams that lasted had settled within eight cycles
  - { id: set, rule: residual, channel: bar, load: force, unloadedBelow: 2, settleBy: 8 }
