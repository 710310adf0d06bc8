title: Trotec SP2000
family: laser
bed: [2510 mm, 1680 mm]   # Second-hand: measure yours. The timing figures are estimates.
material: felt
