title: Trotec Q500
family: laser
bed: [1300 mm, 900 mm]   # Second-hand: measure yours. The timing figures are estimates.
material: felt
