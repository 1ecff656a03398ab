# The folded seam of a spiral-wound silo, pulled apart, with the stages of Pichugin et al. (2022).
# The strip is 80 mm wide, so kN ÷ 0.08 is kN per metre of seam.
# `creak demo silo-seam` simulates it. See docs/models/table.md.
version: 1
rig: silo-seam
description: Folded silo seam in a strip 80 × 4 × 700 mm

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: opening, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: table
  sensors: [{ channel: force, measures: load }]
  stages: # kN; each is the low end of the range that was seen
    - { name: elastic, from: 0 }
    - { name: inelastic, from: 3, level: warning }
    - { name: first-fold-cracks, from: 4, level: alarm, latch: true }
    - { name: first-fold-open, from: 7, level: alarm, latch: true }
    - { name: second-fold-opens, from: 8, level: alarm, latch: true }
    - { name: seam-rotates, from: 9, level: alarm, latch: true }
    - { name: failure, from: 19, level: alarm, latch: true, final: true }

alerts:
  - { id: set, rule: residual, channel: opening, load: force, unloadedBelow: 0.3, maxShare: 0.1 }
