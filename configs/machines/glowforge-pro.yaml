title: Glowforge Pro
family: laser
bed: [495 mm, 279 mm]   # Unsure: measure yours. The timing figures are estimates.
material: felt
