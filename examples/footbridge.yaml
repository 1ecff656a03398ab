# A glulam footbridge, watched by one accelerometer and no model.
# The spans of Bjelanović et al. (2022) have their first modes at 2.5 to 4.5 Hz.
# `creak demo footbridge` simulates it. See docs/models/rules.md.
version: 1
rig: footbridge
description: Glulam footbridge, watched for comfort and for a falling frequency

devices:
  - { id: daq, driver: text, port: /dev/ttyUSB0, baud: 115200 }

channels:
  - { id: deck, device: daq, input: 0, quantity: acceleration, unit: m/s² }

alerts:
  # 0.7 m/s² is the usual limit of comfort. offDelay keeps one alert up from swing to swing.
  - { id: comfort, channel: deck, above: 0.7, deadband: 0.05, absolute: true, offDelay: 5 }
  # The window is short, for the demo. On a bridge, leave it at the default of 60 s.
  - { id: pitch, rule: frequency, channel: deck, band: [1, 10], window: 8, drop: 0.05 }
