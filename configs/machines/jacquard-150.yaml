# After the loom that wove the cloth of Feijs and Toeters (International Journal of Design 12(3), 2018).
# They give the width, the wefts, the picks and the binding. The sett follows from the sizes of their panels.
title: Mill Jacquard, 150 cm
family: jacquard
material: label-polyester
ends: 9600
ends-per-cm: 64
picks-per-cm: 56
wefts: 5
structure: twill 1/5
# All that follows is estimated.
insertion: rapier
loom-waste: 3 m
catch-ends: 12
selvedge: 32
longest-float: 5 mm
setup-minutes: 60
rates: {machine-per-hour: 40}
timing: {picks-per-minute: 400, weft-change-s: 0.002, stops-s-per-m: 90}
