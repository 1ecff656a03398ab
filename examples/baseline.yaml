# Any cycled specimen with no calculation: each cycle is compared with its own first ones.
# `creak demo baseline` simulates it. See docs/models/table.md.
version: 1
rig: baseline
description: Specimen that is compared with its first cycles

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: travel, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: baseline
  cycles: 5 # learned from, after the first
  tolerance: 0.1
  sensors:
    - { channel: force, measures: load }
    - { channel: travel, measures: response }
  stages: # optional, by load in kN
    - { name: service, from: 0 }
    - { name: failure, from: 30, level: alarm, latch: true, final: true }
