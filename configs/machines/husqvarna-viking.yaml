title: Husqvarna Viking
family: embroidery
hoops: [120 x 120, 240 x 150, 260 x 200, 360 x 200]   # Models differ: keep those that you have.
formats: [vp3]
needles: 1
most-stitches: 200000     # An estimate, not the maker's figure.
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.
