# The corner joint of a timber curtain wall in shear, with the stages that Buljan et al. (2022) saw.
# They print no slips, so only the set after each unloading is watched.
# `creak demo corner-joint` simulates it. See docs/models/table.md.
version: 1
rig: corner-joint
description: Corner joint of a timber curtain wall

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: slip, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: table
  sensors: [{ channel: force, measures: load }]
  stages: # kN
    - { name: service, from: 0 }
    - { name: above-required, from: 4, level: warning } # the wall needs 2.5 to 4
    - { name: beyond-proof, from: 5, level: warning, latch: true } # up to here no set was left
    - { name: splitting, from: 15, level: alarm, latch: true, final: true } # approximate

alerts:
  - { id: set, rule: residual, channel: slip, load: force, unloadedBelow: 0.3, maxShare: 0.1 }
