# A glued block cycled in shear, as in Gomon (2020).
# `creak demo glue-line` simulates it. See docs/models/timber-cyclic.md.
version: 1
rig: glue-line
description: Glue line 20 × 30 mm, cycled at 0.75 of its strength

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: slip, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: glue-line
  width: 20 # mm, of the sheared area
  length: 30
  strength: 6.14 # MPa
  cycling: { level: 0.75, lowerLevel: 0.2 } # shares of the capacity
  sensors:
    - { channel: force, measures: load }
    - { channel: slip, measures: slip }
