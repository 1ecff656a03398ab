# A bolted end-plate joint under reversed load: IPE 400 on HEA 360, eight M20 10.9 bolts, S355.
# The three points are the calculated envelope of Krolo (2022).
# `creak demo joint-envelope` simulates it. See docs/models/joint-envelope.md.
version: 1
rig: joint-envelope
description: Bolted end-plate joint under reversed load

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN }
  - { id: tilt, device: daq, input: 1, quantity: rotation, unit: rad }

specimen:
  model: joint-envelope
  elastic: { rotation: 0.0077, moment: 234 } # rad and kN·m
  plastic: { rotation: 0.017, moment: 351.2 }
  fracture: { rotation: 0.057, moment: 318.7 }
  sensors:
    - { channel: force, measures: load, arm: 1.5 } # m from the joint; or measures: moment
    - { channel: tilt, measures: rotation }
