title: Conveyor laser, 1600 mm
family: laser
feed: roll
bed: [1000 mm, 1600 mm]   # What it cuts before it feeds on (unsure), and the widest roll. No one maker's figures.
material: jersey
