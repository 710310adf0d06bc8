title: Trotec SP500
family: laser
bed: [1245 mm, 710 mm]   # Second-hand: measure yours. The timing figures are estimates.
material: felt
