title: Epilog Fusion Pro 36
family: laser
bed: [914 mm, 610 mm]   # Second-hand: measure yours. The timing figures are estimates.
material: felt
