title: OMTech 80 W
family: laser
bed: [700 mm, 500 mm]   # It differs by model: measure yours. The timing figures are estimates.
material: felt
