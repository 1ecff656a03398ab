# The timber stress ribbon of Demchyna & Kravz (2020), loaded in steps.
# In the simulation its supports start to give once the load passes 6 kN/m.
# `creak demo stress-ribbon` simulates it. See docs/models/stress-ribbon.md.
version: 1
rig: stress-ribbon
description: Timber stress ribbon on a span of 6 m

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: mid, device: daq, input: 1, quantity: displacement, unit: mm }
  - { id: quarter, device: daq, input: 2, quantity: displacement, unit: mm }
  - { id: tie, device: daq, input: 3, quantity: force, unit: kN }
  - { id: gap, device: daq, input: 4, quantity: displacement, unit: mm }
  - { id: top, device: daq, input: 5, quantity: strain, unit: microstrain }

specimen:
  model: stress-ribbon
  span: 6000 # mm
  sag: 500 # under self-weight
  width: 32
  height: 145
  modulus: 9050 # MPa
  rope: { area: 15.2, modulus: 150000, y: -12 } # metal area; y is up from the timber's bottom face
  supportCompliance: 0.0675 # mm per kN of thrust, both supports together. Measure it
  anchorCompliance: 0.001 # mm/kN, each end fitting
  joints: { count: 4, linear: -0.0004, quadratic: 0.0003 } # slip of one splice, mm/kN and mm/kN²
  load: 6 # kN/m, for `creak predict`
  limits: { deflection: 55, thrust: 70 } # your own, in mm and kN
  sensors: # with no load cell, as on a roof, the load is inferred from the thrust or the deflection
    - { channel: force, measures: load } # the total
    - { channel: mid, measures: deflection }
    - { channel: quarter, measures: deflection, x: 1500 }
    - { channel: tie, measures: thrust }
    - { channel: gap, measures: convergence }
    - { channel: top, measures: strain, y: 145 }
