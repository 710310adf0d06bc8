title: Trotec SP3000
family: laser
bed: [3210 mm, 2210 mm]   # Unsure: measure yours. The timing figures are estimates.
material: felt
