# Six modules of 220 ends, at the common sett of 30 to the inch.
title: TC2, 1320 ends
family: jacquard
material: cotton
ends: 1320
ends-per-cm: 11.811
# All that follows is estimated. The weaver throws the shuttles and decides the beat: count the picks on a trial.
picks-per-cm: [12, 24, 32, 38, 42]
wefts: 5
structure: satin 8
loom-waste: 90 cm
selvedge: 8
longest-float: 12 mm
setup-minutes: 30
rates: {machine-per-hour: 20}
timing: {picks-per-minute: 15, weft-change-s: 3.5, stops-s-per-m: 240}   # About 8 picks a minute with several shuttles.
