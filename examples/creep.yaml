# The shortening of a GL28h column in a tall building, with the worst case of Shekhorkina (2022).
# The simulation runs through 50 years in three minutes.
# `creak demo creep` simulates it. See docs/models/creep.md.
version: 1
rig: creep
description: Glulam column under a steady load

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: shortening, device: daq, input: 0, quantity: displacement, unit: mm }
  - { id: age, device: daq, input: 1, quantity: time, unit: days }

specimen:
  model: creep
  initial: 10 # mm, the elastic part
  creepFactor: 0.6 # k_def of Eurocode 5 in service class 1; 0.8 in class 2
  upperCreepFactor: 2.7
  serviceLife: 50 # years
  sensors:
    - { channel: shortening, measures: deformation } # with the elastic part
    - { channel: age, measures: time } # leave this out on a real column: the clock serves
