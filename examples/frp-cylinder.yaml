# A gas cylinder with a high-modulus wrap, as tested by Dziuba et al. (2022).
# `creak demo frp-cylinder` simulates it. See docs/models/frp-shell.md.
version: 1
rig: frp-cylinder
description: Gas cylinder of radius 148 mm with a high-modulus wrap

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: p, device: daq, input: 0, quantity: pressure, unit: bar }
  - { id: hoop, device: daq, input: 1, quantity: strain, unit: microstrain }

specimen:
  model: frp-shell
  radius: 148 # mm
  thickness: 3
  steel: { yieldStrength: 245 } # MPa
  wrap: { layers: 2, layerThickness: 0.329, modulus: 390000, grade: high-modulus }
  pressure: 16 bar # for `creak predict`
  sensors:
    - { channel: p, measures: pressure }
    - { channel: hoop, measures: hoop-strain }
