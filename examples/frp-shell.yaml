# A steel pipe wrapped with carbon fibre, pumped up until it yields. Dziuba et al. (2022).
# `creak demo frp-shell` simulates it. See docs/models/frp-shell.md.
version: 1
rig: frp-shell
description: Steel pipe of radius 75 mm with two layers of wrap

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: p, device: daq, input: 0, quantity: pressure, unit: MPa }
  - { id: hoop, device: daq, input: 1, quantity: strain, unit: microstrain }
  - { id: axial, device: daq, input: 2, quantity: strain, unit: microstrain }
  - { id: wall, device: daq, input: 3, quantity: temperature, unit: °C }

specimen:
  model: frp-shell
  radius: 75 # mm
  thickness: 3
  steel: { yieldStrength: 245 } # MPa
  wrap: { layers: 2, layerThickness: 0.131, modulus: 238000 }
  closedEnds: true # false where the wall carries no axial force
  pressure: 5 # MPa, for `creak predict`
  sensors: # pressure and strains count from the wrapped state
    - { channel: p, measures: pressure }
    - { channel: hoop, measures: hoop-strain }
    - { channel: axial, measures: axial-strain }
    - { channel: wall, measures: temperature, wrappedAt: 20 } # °C
