# Its driver and its model are in cantilever.js.
version: 1
rig: cantilever
devices:
  - { id: daq, driver: angle-brackets, port: /dev/ttyUSB0 }
channels:
  - { id: force, device: daq, input: 0, quantity: force, unit: kN, scale: 0.001 }
  - { id: tip, device: daq, input: 1, quantity: displacement, unit: mm, scale: 0.001 }
specimen: { model: cantilever, length: 500, width: 50, depth: 20, yieldStrength: 300 }
