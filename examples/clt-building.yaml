# The ten-level CLT building of Prokopyeva (2022), for one direction of wind.
# In the simulation a storm rises, and half-way the joints work loose.
# `creak demo clt-building` simulates it. See docs/models/clt-building.md.
version: 1
rig: clt-building
description: CLT building 30 m high, in wind

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: wind, device: daq, input: 0, quantity: speed, unit: m/s }
  - { id: roof, device: daq, input: 1, quantity: displacement, unit: mm }
  - { id: level5, device: daq, input: 2, quantity: displacement, unit: mm }
  - { id: edge, device: daq, input: 3, quantity: strain, unit: microstrain }
  - { id: rod1, device: daq, input: 4, quantity: strain, unit: microstrain }

specimen:
  model: clt-building
  height: 30 # m
  walls: # those that lie along the wind
    - { length: 4, thickness: 0.215, count: 3 }
  modulus: 10000 # MPa, vertical, over the whole thickness
  joints: { slip: 1.5, bearingStrength: 13, spacing: 4 } # mm, MPa, m
  windLoad: 7.697 # kN/m at the top, for `creak predict`
  baseRatio: 0.62 # load at the base ÷ load at the top
  windWidth: 19.85 # m
  rod: { diameter: 20, holeDiameter: 24, embedment: 400, bondStrength: 3.3, reduction: 0.438 }
  averaging: 15 s # short, for the demo. On a building, leave it at the default of 10 min
  sensors:
    - { channel: wind, measures: wind-speed } # at the top
    - { channel: roof, measures: drift }
    - { channel: level5, measures: drift, z: 15 }
    - { channel: edge, measures: strain, z: 0, offset: 2 } # m upwind of the wall's centre line
    - { channel: rod1, measures: rod-strain }
