# A nailed or bolted joint under repeated load. It has failed when its slip reaches 2 mm.
# `creak demo dowel-joint` simulates it. See docs/models/timber-cyclic.md.
version: 1
rig: dowel-joint
description: Dowel joint that slips 1.2 mm at its first peak

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: slip, device: daq, input: 1, quantity: displacement, unit: mm }

specimen:
  model: dowel-joint
  wet: false
  cycling: { firstSlip: 1.2 } # mm; the life follows from this, not from the load
  sensors:
    - { channel: force, measures: load }
    - { channel: slip, measures: slip }
