# Any structure, from a table of expected readings. This one is a concrete beam with basalt bars,
# repaired with carbon sheet; the points are fits to the tests of Karpiuk et al. (2022).
# `creak demo table` simulates it. See docs/models/table.md.
version: 1
rig: table
description: Repaired concrete beam on a span of 1575 mm

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: mid, device: daq, input: 1, quantity: displacement, unit: mm }
  - { id: concrete, device: daq, input: 2, quantity: strain, unit: microstrain }
  - { id: bar, device: daq, input: 3, quantity: strain, unit: microstrain }
  - { id: sheet, device: daq, input: 4, quantity: strain, unit: microstrain }
  - { id: crack, device: daq, input: 5, quantity: displacement, unit: mm }

specimen:
  model: table
  sensors: [{ channel: force, measures: load }] # here, one of the two forces
  responses: # [load in kN, reading in the channel's unit]; or polynomial: [c0, c1, c2] with upTo
    - { channel: mid, points: [[0, 0], [45, 11.53], [65.7, 16.72]] }
    - { channel: concrete, points: [[0, 0], [45, -1940], [65.7, -2770]] }
    - { channel: bar, points: [[0, 0], [45, 5030], [65.7, 7350]] }
    - { channel: sheet, points: [[0, 0], [45, 6010], [65.7, 8800]] }
    - { channel: crack, points: [[45, 0.40], [65.7, 0.52]] } # nothing is expected outside the points
  tolerance: 0.15
  stages:
    - { name: service, from: 0 }
    - { name: overload, from: 45, level: warning }
    - { name: near-failure, from: 65.7, level: alarm }
    - { name: failure, from: 69.2, level: alarm, latch: true, final: true }
