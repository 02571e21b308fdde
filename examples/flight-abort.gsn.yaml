# Illustrative: the operator's own argument for one barrier of bvlos-operations.xlsx.
G_Abort:
  text: The flight abort works without the autopilot
  barrier: Independent flight abort
  supportedBy: [S_Abort]

S_Abort:
  text: Argue over the link and the power supply
  supportedBy: [G_Link, G_Power]
  inContextOf: [J_Abort]

J_Abort:
  text: The design review found nothing else that the two could share

G_Link:
  text: The abort has a radio link of its own
  supportedBy: [Sn_Range]

Sn_Range:
  text: Range test of the abort link

G_Power:
  text: The abort has a battery of its own
  undeveloped: true
