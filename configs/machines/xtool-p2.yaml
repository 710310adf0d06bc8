title: xTool P2
family: laser
bed: [600 mm, 308 mm]   # Second-hand: measure yours. The timing figures are estimates.
material: felt
