# A pine prism cycled in compression along the grain, as in Gomon (2020).
# `creak demo timber-prism` simulates it. See docs/models/timber-cyclic.md.
version: 1
rig: timber-prism
description: Pine prism 40 × 40 mm, cycled at 0.75 of its strength

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: shortening, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: timber-prism
  grain: along # or tangential, radial
  width: 40 # mm
  depth: 40
  strength: 50 # MPa, from twins
  cycling: { upperLoad: 60 } # kN; or level: 0.75
  sensors:
    - { channel: force, measures: load } # of either sign
    - { channel: shortening, measures: deformation }
